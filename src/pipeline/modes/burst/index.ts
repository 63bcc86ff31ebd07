import { countOf } from '../../../common/text.js';
import type { Mode } from '../../mode.js';
import { checkOptions } from './check-options.js';
import { BurstOptions } from './options.js';
import { BurstReceiver, type BurstPayload } from './receiver.js';
import { BurstTransmitter } from './transmitter.js';

export const burst: Mode<typeof BurstOptions> = {
  name: 'burst',
  title: 'burst',
  optionsSchema: BurstOptions,
  defaultSymbolRate: null,
  gives: { frames: true },
  intermittent: true,
  input: { kind: 'bytes', description: 'any file, which is cut into payloads' },
  simulated: { sampleRate: 250e3, symbolRate: 50e3, esn0Db: 15, carrierOffsetHz: 350 },
  rollOff: ({ rollOff }) => rollOff,
  leastSamplesPerSymbol: ({ rollOff }) => 1 + rollOff,
  checkOptions,
  createReceiver: (context, options) => new BurstReceiver(context, options),
  createTransmitter: (context, options) => new BurstTransmitter(context, options),
  summarise(payload) {
    const { frames, bursts, correctedBits } = payload as BurstPayload;
    const [synced, failed] = [bursts.synced, bursts.failed].map((count) => count.toLocaleString('en-US'));
    return [
      countOf(frames, 'frame'),
      `  ${countOf(bursts.seen, 'burst')} seen, ${synced} synced, ${failed} failed`,
      ...(correctedBits === null ? [] : [`  ${countOf(correctedBits, 'bit')} corrected by the detector`]),
    ];
  },
};
