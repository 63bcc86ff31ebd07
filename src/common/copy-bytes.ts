/**
 * As `target.set(source, at)`, and twice as fast where either lies in shared memory: V8 copies that a word at a time,
 * while Node's `fill` is a plain memcpy. The two must not overlap.
 */
export function copyBytes(source: Uint8Array, target: Uint8Array, at: number): void {
  if (source.length > 0) Buffer.from(target.buffer, target.byteOffset + at, source.length).fill(source);
}
