import type { ReceiverStatus } from '../../common/status.js';
import type { HeardSatellite } from '../../pipeline/modes/orbcomm/satellites.js';
import { fixed, hertz, timeSpan, UNKNOWN } from '../model/format.js';
import { payloadWith } from '../model/payloads.js';
import { html, panel, setShown } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { table } from '../widgets/tables.js';

function placeOf({ position }: HeardSatellite): string[] {
  if (!position) return [UNKNOWN, UNKNOWN];
  const angle = (value: number, sides: string): string => `${fixed(Math.abs(value), 1)}° ${sides[Number(value < 0)]}`;
  return [
    `${angle(position.latitude, 'NS')}, ${angle(position.longitude, 'EW')}`,
    fixed(position.altitude / 1000, 0, 'km'),
  ];
}

function rowsOf(status: ReceiverStatus): string[][] {
  const { satellites = [], channels = [] } = payloadWith('satellites', status) ?? {};
  const seconds = status.source.samples / (status.source.sampleRate ?? Infinity);
  const named = satellites.map((satellite) => [
    `Orbcomm ${satellite.id}`,
    channels.some((channel) => channel.satellite === satellite.id)
      ? 'now'
      : `${timeSpan(seconds - satellite.heardSeconds)} ago`,
    fixed(satellite.esn0Db, 1, 'dB'),
    satellite.frequenciesHz.map((frequency) => hertz(frequency)).join(', ') || UNKNOWN,
    ...placeOf(satellite),
  ]);
  const unnamed = channels
    .filter(({ satellite }) => satellite === null)
    .map(({ esn0Db, frequencyHz }) => [
      'Not yet named',
      'now',
      fixed(esn0Db, 1, 'dB'),
      hertz(frequencyHz),
      UNKNOWN,
      UNKNOWN,
    ]);
  return [...unnamed, ...named];
}

/** Orbcomm's satellites, as they describe themselves. It is hidden unless one of the receivers listens for them. */
export function orbcommPanel(): Widget<readonly ReceiverStatus[]> {
  const list = table('Satellites heard');
  const empty = html('p', { class: 'empty' }, 'None has been heard in the last two hours.');
  const element = panel('Orbcomm satellites', 'orbcomm', [], list.element, empty);
  return {
    element,
    update(statuses) {
      const rows = statuses.flatMap(rowsOf);
      setShown(
        element,
        statuses.some((status) => payloadWith('satellites', status)),
      );
      setShown(list.element, rows.length > 0);
      setShown(empty, rows.length === 0);
      list.update([['Satellite', 'Heard', 'Es/N0', 'Channels', 'Over', 'Height'], ...rows]);
    },
  };
}
