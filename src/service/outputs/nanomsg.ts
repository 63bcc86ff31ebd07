import type { FrameProtocol } from './frame-server.js';

const PUBLISHER = 0x20;
const SUBSCRIBER = 0x21;
const LENGTH_BYTES = 8;

/** A zero, "SP", the version, the kind of socket in 16 bits, and two reserved bytes. */
const greeting = (kind: number): Buffer => Buffer.of(0, 0x53, 0x50, 0, 0, kind, 0, 0);

/** nanomsg's publisher over TCP, which is what goestools subscribes to. */
export const NANOMSG: FrameProtocol = {
  type: 'nanomsg',
  greetings: { server: greeting(PUBLISHER), client: greeting(SUBSCRIBER) },
  // Five minutes of HRIT, for a subscriber that stops reading while it makes a picture.
  largestBacklogBytes: 16 * 2 ** 20,
  encode(frame) {
    const message = Buffer.allocUnsafe(LENGTH_BYTES + frame.length);
    message.writeBigUInt64BE(BigInt(frame.length));
    message.set(frame, LENGTH_BYTES);
    return message;
  },
};
