import { withCheck } from '../../src/pipeline/modes/orbcomm/format.js';
import { OrbcommTransmitter } from '../../src/pipeline/modes/orbcomm/transmitter.js';
import { Random } from '../../src/pipeline/transmit/random.js';

export const hexOf = (bytes) => Buffer.from(bytes).toString('hex');

/** A signal for `mixBand` that sends these packets. */
export function orbcommSignal(packets, channel) {
  return { transmitter: new OrbcommTransmitter(packets.values()), symbolRate: 4800, rollOff: 0.4, ...channel };
}

/** Packets with random content, of a type that is delivered unless another is given. */
export function randomPackets(count, seed, type = 0x1d) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => withCheck([type, ...random.bytes(9)]));
}

/** The share of these packets that are among a receiver's frames. */
export function shareReceived(packets, frames) {
  const received = new Set(frames.map(({ hex }) => hex));
  return packets.filter((packet) => received.has(hexOf(packet))).length / packets.length;
}
