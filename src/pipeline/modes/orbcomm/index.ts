import { countOf, listOf } from '../../../common/text.js';
import { formatHertz, roundTo } from '../../../common/units.js';
import type { Mode } from '../../mode.js';
import { ROLL_OFF, SYMBOL_RATE } from './format.js';
import { OrbcommOptions } from './options.js';
import { BAND_HZ, OrbcommReceiver, type OrbcommPayload } from './receiver.js';
import type { HeardSatellite } from './satellites.js';
import { OrbcommTransmitter, satellitePackets } from './transmitter.js';

function describe({ id, frequenciesHz, position }: HeardSatellite): string {
  const channels = frequenciesHz.map((hertz) => formatHertz(hertz, 'Hz', 7));
  const degrees = (value: number, sides: string): string =>
    `${roundTo(Math.abs(value), 2)}° ${sides[Number(value < 0)]}`;
  return [
    `  Satellite ${id}`,
    channels.length > 0 && ` on ${listOf(channels, 'and')}`,
    position &&
      `: ${Math.round(position.altitude / 1000)} km over ${degrees(position.latitude, 'NS')}, ${degrees(position.longitude, 'EW')} at ${position.time}`,
  ]
    .filter(Boolean)
    .join('');
}

export const orbcomm: Mode<typeof OrbcommOptions> = {
  name: 'orbcomm',
  title: 'Orbcomm',
  optionsSchema: OrbcommOptions,
  defaultSymbolRate: SYMBOL_RATE,
  gives: { frames: true },
  intermittent: true,
  input: { kind: 'bytes', description: 'any file, sent 9 bytes to a network packet' },
  simulated: { sampleRate: 48e3, symbolRate: SYMBOL_RATE, esn0Db: 14, carrierOffsetHz: 2500 },
  rollOff: () => ROLL_OFF,
  leastSamplesPerSymbol: () => 1 + ROLL_OFF,
  bandHz: () => BAND_HZ,
  createReceiver: (context, options) => new OrbcommReceiver(context, options),
  createTransmitter: (context) => new OrbcommTransmitter(satellitePackets(context)),
  summarise(payload) {
    const { frames, otherPackets, satellites } = payload as OrbcommPayload;
    return [
      `${countOf(frames, 'packet')} of the satellites' own; ${otherPackets.toLocaleString('en-US')} of fill and subscribers' traffic, not kept`,
      ...satellites.map(describe),
    ];
  },
};
