/** Cuts a stream of bytes at whole samples. It copies only where a source has cut inside one. */
export class WholeSamples {
  sampleBytes = 1;
  private partial: Uint8Array = new Uint8Array(0);

  restart(sampleBytes: number): void {
    this.sampleBytes = sampleBytes;
    this.partial = new Uint8Array(0);
  }

  take(bytes: Uint8Array): Uint8Array {
    const joined = this.partial.length > 0 ? Buffer.concat([this.partial, bytes]) : bytes;
    const wholeBytes = joined.length - (joined.length % this.sampleBytes);
    this.partial = Uint8Array.from(joined.subarray(wholeBytes));
    return joined.subarray(0, wholeBytes);
  }
}
