import type { ReceiverConfig } from '../../config/schema.js';
import { locationOf, type StationConfig } from '../../config/station-schema.js';
import { CATALOGUE, lookUpSatellite } from '../../sky/catalogue.js';
import { membersWithPasses } from '../../sky/forecast.js';

/**
 * The satellites whose orbits these receivers can use. Orbits that the user has named also place the pictures of any
 * satellite that sends in a receiver's mode. The default server is asked only for passes, which need a location.
 */
export function noradsNeededBy(receivers: readonly ReceiverConfig[], station: StationConfig): number[] {
  const named = receivers.flatMap(({ satellite }) => (satellite === undefined ? [] : lookUpSatellite(satellite)));
  const ofModes = CATALOGUE.filter(({ mode }) => receivers.some((receiver) => receiver.mode === mode));
  const targets = station.orbits !== undefined ? [...named, ...ofModes] : locationOf(station) ? named : [];
  return [...new Set(targets.flatMap(membersWithPasses).map(({ norad }) => norad))];
}
