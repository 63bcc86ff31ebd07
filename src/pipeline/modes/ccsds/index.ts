import { UsageError } from '../../../common/errors.js';
import { countOf } from '../../../common/text.js';
import { checkWindowed } from '../../demod/windowed/options.js';
import type { Mode } from '../../mode.js';
import { MOST_DATA_BYTES } from './codeblock.js';
import { CcsdsOptions } from './options.js';
import { CcsdsReceiver, type CcsdsPayload } from './receiver.js';
import { usesWindows } from './symbol-path.js';
import { CcsdsTransmitter, transferFrames } from './transmitter.js';

function checkOptions(options: CcsdsOptions, symbolRate: number): void {
  const { frameBytes, interleave, modulation, phaseDegrees = 0, pairing } = options;
  if (frameBytes > MOST_DATA_BYTES * interleave) {
    throw new UsageError(
      `A frame of ${frameBytes} bytes does not fit into ${countOf(interleave, 'codeword')} of ${MOST_DATA_BYTES}. Set frameBytes to ${MOST_DATA_BYTES * interleave} or less, or raise interleave.`,
    );
  }
  if (frameBytes % interleave !== 0) {
    throw new UsageError(
      `A frame of ${frameBytes} bytes cannot be shared evenly among ${interleave} codewords. Set interleave to the sender's depth, often 1 for short frames.`,
    );
  }
  if (modulation === 'bpsk' && phaseDegrees % 180 !== 0)
    throw new UsageError(`BPSK locks at 0° or 180°, never at ${phaseDegrees}°. Change phaseDegrees, or remove it.`);
  if (modulation === 'qpsk' && pairing === 'odd')
    throw new UsageError('A QPSK symbol holds a whole pair of coded bits, so pairing cannot be odd. Remove it.');
  if (usesWindows(options, symbolRate)) checkWindowed(options, symbolRate);
}

function summarise(payload: object): string[] {
  const { frames, variant, virtualChannels } = payload as CcsdsPayload;
  const facts = variant && [
    `${variant.basis} basis`,
    variant.precoding === 'nrz-m' ? 'NRZ-M' : 'no NRZ-M',
    `${variant.codeOrder.slice(0, 3)} first`,
    variant.codeInversion === 'inverted' ? '133 inverted' : 'none inverted',
  ];
  const rows = virtualChannels.map(
    ({ spacecraft, id, frames, gaps, missing }) =>
      `  spacecraft ${spacecraft}, virtual channel ${id}: ${countOf(frames, 'frame')}, ${countOf(gaps, 'gap')}` +
      (missing > 0 ? ` (${missing.toLocaleString('en-US')} missing)` : ''),
  );
  return [[countOf(frames, 'frame'), ...(facts ?? [])].join(', '), ...rows];
}

export const ccsds: Mode<typeof CcsdsOptions> = {
  name: 'ccsds',
  title: 'CCSDS',
  optionsSchema: CcsdsOptions,
  defaultSymbolRate: null,
  gives: { frames: true },
  input: { kind: 'bytes', description: 'any file, cut into frames of frameBytes' },
  simulated: { sampleRate: 2.4e6, symbolRate: 927e3, esn0Db: 3, carrierOffsetHz: -28e3 },
  rollOff: ({ rollOff }) => rollOff,
  leastSamplesPerSymbol: ({ rollOff }) => Math.max(1.35, 1 + rollOff),
  checkOptions,
  createReceiver: (context, options) => new CcsdsReceiver(context, options),
  createTransmitter: (context, options) => new CcsdsTransmitter(transferFrames(context, options.frameBytes), options),
  summarise,
};
