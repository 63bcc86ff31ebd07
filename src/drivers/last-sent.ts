/** Remembers what a radio was last told, so that a retune sends only what has changed. */
export class LastSent {
  private readonly values = new Map<string, unknown>();

  /** A setting whose sending failed is in no known state, and is sent again whatever its next value. */
  async update(setting: string, value: number | boolean | null, send: () => Promise<void> | void): Promise<void> {
    if (this.values.get(setting) === value) return;
    this.values.delete(setting);
    await send();
    this.values.set(setting, value);
  }
}
