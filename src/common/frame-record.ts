import type { DecodedFrame, Frame } from './records.js';

/** A frame as programs get it. */
export function frameRecord({ seconds, bytes, fields }: DecodedFrame): Frame {
  return { seconds, hex: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex'), ...fields };
}
