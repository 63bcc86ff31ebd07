import { existsSync } from 'node:fs';
import { beaconFrame } from '../../src/pipeline/modes/ax25/fields.js';
import { Ax25Transmitter } from '../../src/pipeline/modes/ax25/transmitter.js';
import { CcsdsTransmitter } from '../../src/pipeline/modes/ccsds/transmitter.js';
import { Random } from '../../src/pipeline/transmit/random.js';
import { capture, fixture, wavData } from './fixtures.js';
import { createGenerator, createReceiver, decode, optionsOf } from './link.js';

export const hexOf = (bytes) => Buffer.from(bytes).toString('hex');

export const HRIT = { mode: 'ccsds', format: 'cu8', sampleRate: 2.4e6, symbolRate: 927e3 };
export const SHORT_FRAMES = { frameBytes: 114, interleave: 1 };

/** 48 kHz audio from Daniel Estévez's public-domain collection satellite-recordings. */
export const RECORDINGS = [
  { name: 'picsat_9k6', mode: 'ax25', symbolRate: 9600 },
  { name: 'entrysat', mode: 'ax25', symbolRate: 9600 },
  { name: 'zhou_enlai', mode: 'ax25', symbolRate: 9600 },
  { name: 'pwsat2', mode: 'ax25', symbolRate: 1200 },
  { name: 'itasat1', mode: 'ax25', symbolRate: 1200 },
  { name: 'picsat', mode: 'ax25', symbolRate: 1200 },
  { name: 'by701', mode: 'ccsds', symbolRate: 9600, options: SHORT_FRAMES },
];

/** The frames, in hex, that a capture is known to hold. */
export function listedFrames(name) {
  if (!existsSync(fixture(`captures/${name}.frames`))) return [];
  return capture(`${name}.frames`).toString().trim().split('\n');
}

export function recordedAudio(name) {
  const data = wavData(capture(`off-air/${name}.wav`));
  return Float32Array.from({ length: data.length >> 1 }, (_, n) => data.readInt16LE(2 * n) / 32768);
}

export const decodeAudio = (audio, settings) =>
  decode(new Uint8Array(audio.buffer), { format: 'rf32', sampleRate: 48e3, ...settings });

/** Those of `wanted` that are not among `found`. A frame that is wanted twice must be found twice. */
export function missingFrames(wanted, found) {
  const left = [...found];
  return wanted.filter((hex) => !left.includes(hex) || !left.splice(left.indexOf(hex), 1));
}

/** AX.25 frames of random information, with 16 bytes of header before it. */
export function randomBeacons(count, infoBytes, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => beaconFrame('CQ', 'N0CALL', random.bytes(infoBytes)));
}

export function randomFrames(count, frameBytes, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => random.bytes(frameBytes));
}

/**
 * Sends frames through a channel to a receiver, and finishes it. `sender` holds options for the transmitter alone.
 * `disturb` may change each block of floats, and the channel, and is told the block's time.
 */
export function sendFrames(frames, { sender = {}, keying = undefined, disturb = undefined, ...given }) {
  const settings = { format: 'cf32', ...given };
  const options = optionsOf(settings.mode, { ...settings.options, ...sender });
  const transmitter =
    settings.mode === 'ax25'
      ? new Ax25Transmitter(frames.values(), options.scrambler !== 'none', keying)
      : new CcsdsTransmitter(frames, options);
  const { stream, channel } = createGenerator({ transmitter, ...settings, options });
  const { receiver, output } = createReceiver(settings);
  let samples = 0;
  stream(3600, (block) => {
    if (disturb) {
      const floats = new Float32Array(block.buffer, block.byteOffset, block.length / 4);
      disturb(floats, samples / settings.sampleRate, channel);
      samples += settings.format === 'rf32' ? floats.length : floats.length / 2;
    }
    receiver.push(block);
  });
  receiver.finish();
  return { output, status: receiver.status(), sent: frames.map(hexOf), heard: output.frames.map(({ hex }) => hex) };
}

/** The samples of a signal give the same whole, and cut at random with the status read in between. */
export function decodeWholeAndCut(bytes, settings) {
  const whole = decode(bytes, settings);
  const { receiver, output } = createReceiver(settings);
  const random = new Random(1);
  for (let at = 0; at < bytes.length; receiver.status(), receiver.constellation())
    receiver.push(bytes.subarray(at, (at += 1 + random.below(20_000))));
  receiver.finish();
  return [whole, { output, status: receiver.status() }].map((run) => ({ ...run.output, status: run.status }));
}
