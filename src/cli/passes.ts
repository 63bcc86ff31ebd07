import { Type } from '@sinclair/typebox';
import type { Command } from 'commander';
import { UsageError } from '../common/errors.js';
import { printable } from '../common/text.js';
import { DAY_MS, HOUR_MS, isoTime, parseTimeMs } from '../common/time.js';
import { readValue } from '../config/read-value.js';
import type { ReceiverConfig } from '../config/schema.js';
import { DEFAULT_MIN_ELEVATION, locationOf, MinElevation, type StationConfig } from '../config/station-schema.js';
import { OrbitStore } from '../service/orbits/orbit-store.js';
import { radioTimes } from '../service/radios/radio-times.js';
import { groupByRadio, type RadioGroup } from '../service/radios/sharing.js';
import { loadStation } from '../service/station.js';
import { lookUpSatellite, type Target } from '../sky/catalogue.js';
import { elementsFor, USABLE_DAYS, type Elements } from '../sky/elements.js';
import { checkOrbit, membersWithPasses } from '../sky/forecast.js';
import { Observer } from '../sky/geometry.js';
import { hasPasses, plannedPass, SkyTrack, type Pass } from '../sky/passes.js';
import { inColumns } from './columns.js';
import { EXIT } from './exit.js';
import { asFlags, repeatable, type Flags } from './flags.js';
import { addStationFlags, stationFromFlags } from './station-flags.js';

const Hours = Type.Number({ minimum: 0.001, maximum: (USABLE_DAYS * DAY_MS) / HOUR_MS, default: 24 });
const COMPASS = ['N', 'NE', 'E', 'SE', 'S', 'SW', 'W', 'NW'];

interface Listener {
  id: string;
  target: Target;
  minElevation: number;
}

interface Prediction {
  receiver: string;
  pass: Pass;
  track: SkyTrack;
  /** When it gets the radio, or null if it never does. */
  listensFromMs: number | null;
}

function note(message: string): void {
  process.stderr.write(`${message}\n`);
}

async function settingsFrom(
  flags: Flags,
): Promise<{ station: StationConfig; listeners: Listener[]; radios: RadioGroup[] }> {
  const names = (flags.satellite ?? []) as string[];
  if (names.length > 0 === (flags.config !== undefined))
    throw new UsageError('Give either --config FILE, or --satellite NAME and --location LAT,LON.');
  const given =
    flags.minElevation === undefined
      ? undefined
      : asFlags(() => readValue(MinElevation, flags.minElevation, ['minElevation']));
  const { config, plugged } = flags.config === undefined ? {} : await loadStation(String(flags.config));
  const receivers: Pick<ReceiverConfig, 'id' | 'satellite' | 'minElevation'>[] =
    config?.receivers ??
    [...new Set(names.map((name) => lookUpSatellite(name).name))].map((id) => ({ id, satellite: id }));
  const listeners = receivers.flatMap(({ id, satellite, minElevation = DEFAULT_MIN_ELEVATION }) =>
    satellite === undefined ? [] : [{ id, target: lookUpSatellite(satellite), minElevation: given ?? minElevation }],
  );
  if (listeners.length === 0)
    throw new UsageError(`No receiver in ${String(flags.config)} names a satellite. Add, say, satellite: meteor.`);
  return {
    station: stationFromFlags(flags, config?.station),
    listeners,
    radios: config ? groupByRadio(config, plugged) : [],
  };
}

function startFrom({ from }: Flags): number {
  const fromMs = from === undefined || from === 'now' ? Date.now() : parseTimeMs(String(from));
  if (fromMs !== null) return fromMs;
  throw new UsageError(`--from cannot be "${printable(String(from))}". Give a time such as 2026-02-22T18:00Z.`);
}

async function elementsOf(station: StationConfig, listeners: Listener[]): Promise<readonly Elements[]> {
  const norads = listeners.flatMap(({ target }) => membersWithPasses(target).map(({ norad }) => norad));
  const store = await OrbitStore.open({ ...station, norads });
  await store.refresh();
  store.warnings.forEach(note);
  return store.elements;
}

/** Says what is wrong with an orbit, but predicts from even an old one: the user may have no other. */
function tracksOf({ target }: Listener, sets: readonly Elements[], observer: Observer, fromMs: number): SkyTrack[] {
  if (target.orbit === 'fleet') note(`${target.name} is a fleet, and is listened for whenever the radio is free.`);
  if (target.orbit === 'geostationary')
    note(`${target.name} stands still in the sky. To see where, run: phaselock satellites --location LAT,LON`);
  return membersWithPasses(target).flatMap((member) => {
    const elements = elementsFor(sets, member.norad, fromMs);
    const { problem } = checkOrbit(member, elements, fromMs);
    if (problem) note(problem);
    if (!elements) return [];
    if (hasPasses(elements)) return [new SkyTrack(member.name, elements, observer)];
    note(`NORAD ${member.norad} is too far out to have passes, and is listened for whenever the radio is free.`);
    return [];
  });
}

function rowOf({ receiver, pass, track, listensFromMs }: Prediction): string[] {
  const [rise, peak, set] = [pass.riseMs, pass.peakMs, pass.setMs].map((timeMs) => {
    const point = COMPASS[Math.round((track.lookAt(timeMs)?.azimuth ?? 0) / 45) % COMPASS.length];
    return `${isoTime(timeMs).slice(11, 19)} ${point}`;
  });
  const elevation = `${pass.peakElevation.toFixed(0).padStart(2)}°`;
  const late =
    listensFromMs === pass.riseMs
      ? ''
      : listensFromMs === null
        ? ' (radio busy)'
        : ` (from ${isoTime(listensFromMs).slice(11, 19)})`;
  return [isoTime(pass.riseMs).slice(0, 10), rise, peak, set, elevation, pass.satellite, receiver + late];
}

function tableOf(predictions: Prediction[]): string {
  if (predictions.length === 0) return 'No pass is predicted in that time.\n';
  return inColumns([
    ['DAY (UTC)', 'RISE', 'PEAK', 'SET', 'ELEVATION', 'SATELLITE', 'RECEIVER'],
    ...predictions.map(rowOf),
  ]);
}

async function passes(flags: Flags): Promise<void> {
  const { station, listeners, radios } = await settingsFrom(flags);
  const location = locationOf(station);
  if (!location)
    throw new UsageError('Passes need a location. Add --location LAT,LON, or latitude and longitude under station.');
  const fromMs = startFrom(flags);
  const untilMs = fromMs + asFlags(() => readValue(Hours, flags.hours, ['hours'])) * HOUR_MS;
  const sets = await elementsOf(station, listeners);
  const observer = new Observer(location);
  const predictions: Prediction[] = listeners
    .flatMap((listener) =>
      tracksOf(listener, sets, observer, fromMs).flatMap((track) =>
        track
          .passesBetween(fromMs, untilMs, listener.minElevation)
          .map((pass) => ({ receiver: listener.id, pass, track, listensFromMs: pass.riseMs })),
      ),
    )
    .sort((a, b) => a.pass.riseMs - b.pass.riseMs);
  for (const radio of radios) {
    const own = predictions.filter(({ receiver }) => radio.configs.some(({ id }) => id === receiver));
    const times = radioTimes(radio, (id) => own.flatMap(({ receiver, pass }) => (receiver === id ? pass : [])));
    for (const prediction of own) prediction.listensFromMs = times.get(prediction.pass) ?? null;
  }
  const planned = predictions.map(({ receiver, pass, listensFromMs }) => ({
    ...plannedPass(receiver, pass),
    listensFrom: listensFromMs === null ? null : isoTime(listensFromMs),
  }));
  process.stdout.write(flags.json ? `${JSON.stringify(planned, null, 2)}\n` : tableOf(predictions));
  if (sets.length === 0 && listeners.some(({ target }) => target.orbit === 'low')) process.exitCode = EXIT.failed;
}

export function addPasses(program: Command): void {
  const command = program
    .command('passes')
    .description('predict when satellites are up')
    .option('--config <file>', 'a YAML configuration, for its station and receivers')
    .option('--satellite <name>', 'a name from "phaselock satellites", or a NORAD number; repeatable', repeatable);
  addStationFlags(command)
    .option('--min-elevation <degrees>', `where a pass starts and ends (default: ${DEFAULT_MIN_ELEVATION})`)
    .option('--from <time>', 'in ISO 8601, and UTC unless it names a zone (default: now)')
    .option('--hours <hours>', 'how far ahead (default: 24)')
    .option('--json', 'print them as JSON')
    .action(passes);
}
