import { countOf } from '../../../common/text.js';
import { checkCarrierOptions } from '../../demod/carrier-options.js';
import type { Mode } from '../../mode.js';
import { ROLL_OFF, SYMBOL_RATE } from './format.js';
import { IsdbOptions } from './options.js';
import { feedOfFile, madeUpFeed } from './packet-feeds.js';
import { IsdbReceiver, type IsdbPayload } from './receiver.js';
import { IsdbTransmitter, parseLayers } from './transmitter.js';

/** The loop is closed once in 207 symbols, and is unstable if much wider than this, in symbol rates. */
const WIDEST_LOOP = 1e-3;

export const isdbS: Mode<typeof IsdbOptions> = {
  name: 'isdb-s',
  title: 'ISDB-S',
  optionsSchema: IsdbOptions,
  defaultSymbolRate: SYMBOL_RATE,
  gives: { streams: ['ts'] },
  input: { kind: 'bytes', description: 'up to eight MPEG transport streams' },
  simulated: {
    sampleRate: 2.4e6,
    symbolRate: SYMBOL_RATE / 20,
    esn0Db: 14,
    carrierOffsetHz: 23e3,
    fadeToDb: 1,
    options: { transmit: { layers: 'tc8psk-2/3:32,qpsk-3/4:8,qpsk-1/2:4,bpsk-1/2:4' } },
  },
  rollOff: () => ROLL_OFF,
  leastSamplesPerSymbol: () => 1 + ROLL_OFF,
  checkOptions({ transmit, carrier }, symbolRate) {
    parseLayers(transmit.layers);
    checkCarrierOptions(carrier, symbolRate, WIDEST_LOOP);
  },
  createReceiver: (context, options) => new IsdbReceiver(context, options),
  createTransmitter({ files, random }, { transmit }) {
    const layers = parseLayers(transmit.layers);
    const feeds = files.length > 0 ? files.map(feedOfFile) : layers.map(() => madeUpFeed(random));
    return new IsdbTransmitter(feeds, layers, transmit.emergency, files.length > 0 ? 2 : 0);
  },
  summarise(payload) {
    const { tmcc, layers, streams } = payload as IsdbPayload;
    if (!tmcc) return ['frames, but no whole superframe with a readable TMCC word'];
    const packets = ({ packets: all, failed }: { packets: number; failed: number }): string =>
      `${countOf(all, 'packet')}, ${failed.toLocaleString('en-US')} failed`;
    return [
      `${countOf(streams.length, 'transport stream')} in ${countOf(layers.length, 'layer')}${tmcc.emergency ? '; the emergency alarm is on' : ''}`,
      ...layers.map(
        (layer) => `  ${layer.scheme.padEnd(11)} ${String(layer.slots).padStart(2)} slots  ${packets(layer)}`,
      ),
      ...streams.map(
        (stream, n) => `  stream ${stream.id} ${String(tmcc.streams[n].slots).padStart(2)} slots  ${packets(stream)}`,
      ),
    ];
  },
};
