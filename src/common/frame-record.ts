import type { DecodedFrame, Frame, Stamp } from './records.js';

/** A frame as programs get it. */
export function frameRecord({ seconds, bytes, fields }: DecodedFrame): Frame {
  return { seconds, hex: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex'), ...fields };
}

export function stampedRecord({ sequence, time, ...frame }: DecodedFrame & Stamp): Frame & Stamp {
  return { ...frameRecord(frame), sequence, time };
}
