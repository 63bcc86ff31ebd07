import type { FrameProtocol } from './frame-server.js';

const FRAME_END = 0xc0;
const ESCAPE = 0xdb;
const ESCAPED_FRAME_END = 0xdc;
const ESCAPED_ESCAPE = 0xdd;
const DATA_ON_PORT_0 = 0x00;

export function encodeKiss(frame: Uint8Array): Buffer {
  const bytes = [FRAME_END, DATA_ON_PORT_0];
  for (const byte of frame) {
    if (byte === FRAME_END) bytes.push(ESCAPE, ESCAPED_FRAME_END);
    else if (byte === ESCAPE) bytes.push(ESCAPE, ESCAPED_ESCAPE);
    else bytes.push(byte);
  }
  bytes.push(FRAME_END);
  return Buffer.from(bytes);
}

/** A KISS TNC that only receives. */
export const KISS: FrameProtocol = { type: 'kiss', largestBacklogBytes: 2 ** 20, encode: encodeKiss };
