import { encodeFrames, LineTransmitter } from '../../../../src/pipeline/modes/ccsds/transmitter.js';
import { optionsOf } from '../../../support/link.js';
import { SHORT_FRAMES } from '../../../support/satellites.js';

export const CUBESAT = { mode: 'ccsds', symbolRate: 9600, sampleRate: 48e3, options: SHORT_FRAMES };
export const QUICK = { mode: 'ccsds', symbolRate: 400e3, sampleRate: 1e6, format: 'cs8', options: SHORT_FRAMES };

export const markerRun = (frame) => 2 * frame + 1;
export const blockRun = (frame) => 2 * frame + 2;

/** The transmitter of some short frames, with `change` applied to each run of values: filler, marker, block, marker… */
export function tampered(frames, sender, change) {
  const options = optionsOf('ccsds', { ...SHORT_FRAMES, ...sender });
  const runs = [...encodeFrames(frames, options)].map((values, run) => change(values, run));
  return new LineTransmitter(runs.values(), options.modulation);
}
