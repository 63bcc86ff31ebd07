import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { ReceiverStatus } from '../common/status.js';
import { DAY_MS } from '../common/time.js';
import type { StationView } from './lookup.js';

/** Null means unknown, and gives no series. */
type Figure = number | boolean | null | undefined;

interface Metric<Subject> {
  /** One that ends in `_total` is a counter. */
  name: string;
  help: string;
  /** With a label, `read` gives a figure for each of its values. */
  label?: string;
  read(subject: Subject): Figure | Record<string, Figure>;
}

/** "30" is the whole gain, and "lna=24,vga=20" that of two stages. A radio's own "auto" gives no figure. */
function gainsOf(gain: string | null): Record<string, number> {
  const parts = [...(gain ?? '').matchAll(/(?:^|,)(?:(\w+)=)?(-?[\d.]+)(?=,|$)/g)];
  return Object.fromEntries(parts.map(([, stage = 'total', decibels]) => [stage, Number(decibels)]));
}

const RECEIVER_METRICS: readonly Metric<ReceiverStatus>[] = [
  {
    name: 'receiver_info',
    help: 'Always 1. Its label gives the mode.',
    label: 'mode',
    read: ({ mode }) => ({ [mode]: 1 }),
  },
  {
    name: 'locked',
    help: '1 while this stage is locked.',
    label: 'stage',
    read: ({ lock, state }) => (state === 'ended' ? { clock: 0, carrier: 0, frame: 0 } : lock),
  },
  {
    name: 'waiting',
    help: '1 while its satellite is down, or its radio is with another.',
    read: ({ state }) => state === 'waiting',
  },
  {
    name: 'intermittent',
    help: '1 if its signal comes and goes, so that no lock is no fault.',
    read: ({ intermittent }) => intermittent,
  },
  { name: 'esn0_decibels', help: 'Energy of a symbol over noise density.', read: ({ signal }) => signal.esn0Db },
  {
    name: 'carrier_offset_hertz',
    help: 'Where the carrier lies, from the tuned frequency.',
    read: ({ signal }) => signal.carrierOffsetHz,
  },
  {
    name: 'clock_offset_ppm',
    help: 'How much faster than stated the symbols come.',
    read: ({ signal }) => signal.clockOffsetPpm,
  },
  {
    name: 'absolute_phase_degrees',
    help: 'The rotation that is being undone.',
    read: ({ absolutePhase }) => absolutePhase?.degrees,
  },
  {
    name: 'absolute_phase_corrections_total',
    help: 'Times that a phase in use was replaced.',
    read: ({ absolutePhase }) => absolutePhase?.corrections,
  },
  { name: 'sync_hits_total', help: 'Sync words found where they were expected.', read: ({ sync }) => sync.hits },
  { name: 'sync_misses_total', help: 'Sync words missed while locked.', read: ({ sync }) => sync.misses },
  { name: 'sync_acquisitions_total', help: 'Times that sync was established.', read: ({ sync }) => sync.acquisitions },
  { name: 'sync_losses_total', help: 'Times that sync was lost.', read: ({ sync }) => sync.losses },
  {
    name: 'fec_blocks_total',
    help: 'Blocks checked, by result: clean, corrected or failed.',
    label: 'result',
    read: ({ fec: { blocks, corrected, failed } }) => ({ clean: blocks - corrected - failed, corrected, failed }),
  },
  {
    name: 'bit_error_ratio',
    help: 'Recent share of wrong bits going into the block code.',
    read: ({ fec }) => fec.bitErrorRatio,
  },
  { name: 'payload_bytes_total', help: 'Bytes of payload decoded.', read: ({ payloadBytes }) => payloadBytes },
  { name: 'samples_total', help: 'Samples that reached the receiver.', read: ({ source }) => source.samples },
  {
    name: 'dropped_samples_total',
    help: 'Samples lost because the receiver was behind.',
    read: ({ source }) => source.droppedSamples,
  },
  { name: 'source_up', help: '1 while samples are arriving.', read: ({ source }) => source.up },
  {
    name: 'source_restarts_total',
    help: 'Times that the source was opened again.',
    read: ({ source }) => source.restarts,
  },
  {
    name: 'source_overruns_total',
    help: 'Times that the radio itself lost samples.',
    read: ({ source }) => source.overruns,
  },
  {
    name: 'source_level_dbfs',
    help: 'Power of the samples, against a full-scale tone.',
    read: ({ source }) => source.levelDbfs,
  },
  { name: 'source_clipped_ratio', help: 'Share of values at full scale.', read: ({ source }) => source.clippedRatio },
  {
    name: 'source_gain_decibels',
    help: "The radio's gain: its total, or that of each stage.",
    label: 'stage',
    read: ({ source }) => gainsOf(source.gain),
  },
  { name: 'load_ratio', help: 'Seconds of work for a second of signal.', read: ({ load }) => load },
  {
    name: 'worker_restarts_total',
    help: 'Times that the worker thread died and was started again.',
    read: ({ worker }) => worker.restarts,
  },
  {
    name: 'failed_outputs',
    help: 'Outputs that report an error.',
    read: ({ outputs }) => outputs.filter(({ error }) => error !== null).length,
  },
  {
    name: 'emergency_flag',
    help: "1 while an ISDB-S sender's emergency warning flag is set.",
    read: ({ payload }) => (payload as { tmcc?: { emergency: boolean } | null }).tmcc?.emergency,
  },
  { name: 'sparks_per_second', help: 'Pulses of impulse noise.', read: ({ site }) => site.sparks?.perSecond ?? 0 },
  {
    name: 'blanked_ratio',
    help: 'Share of the samples that is blanked for sparks.',
    read: ({ site }) => site.sparks?.blankedRatio ?? 0,
  },
  { name: 'notched_tones', help: 'Tones that are notched out.', read: ({ site }) => site.tones.length },
  {
    name: 'strongest_tone_offset_hertz',
    help: 'Where the strongest of them lies, from the tuned frequency.',
    read: ({ site }) => site.tones.toSorted((a, b) => b.levelDbfs - a.levelDbfs).at(0)?.offsetHz,
  },
  {
    name: 'echo_decibels',
    help: 'The strongest echo, against the direct signal.',
    read: ({ site }) => site.echo?.levelDb,
  },
  {
    name: 'crystal_error_ppm',
    help: "What to add to the radio's ppm to centre the carrier.",
    read: ({ site }) => site.crystalPpm,
  },
  { name: 'pictures_written_total', help: 'Pictures written.', read: ({ pictures }) => pictures?.written },
  {
    name: 'files_written_total',
    help: 'Texts and other files written.',
    read: ({ pictures }) => pictures?.filesWritten,
  },
  {
    name: 'products_lost_total',
    help: 'Pictures and files that could be neither written nor held.',
    read: ({ pictures }) => pictures?.lost,
  },
  {
    name: 'encrypted_files_total',
    help: 'Files that came encrypted.',
    read: ({ payload }) => (payload as { encryptedFiles?: number }).encryptedFiles,
  },
  {
    name: 'satellite_elevation_degrees',
    help: 'Of the satellite whose pass is under way.',
    read: ({ satellite }) => satellite?.look?.elevation,
  },
  {
    name: 'silent_good_passes',
    help: 'High passes in a row that gave no frame.',
    read: ({ satellite }) => satellite?.silentGoodPasses,
  },
  {
    name: 'orbit_age_seconds',
    help: 'Of the oldest orbit in use.',
    read: ({ satellite }) =>
      typeof satellite?.orbitAgeDays === 'number' ? Math.round((satellite.orbitAgeDays * DAY_MS) / 1000) : null,
  },
];

const STATION_METRICS: readonly Metric<StationView>[] = [
  {
    name: 'disk_free_bytes',
    help: "Room left on the disk of the station's directory.",
    read: ({ archive }) => archive.disk?.freeBytes,
  },
  { name: 'disk_size_bytes', help: 'The size of that disk.', read: ({ archive }) => archive.disk?.totalBytes },
];

/** Gauges that are named like counters, which Prometheus' own check objects to. */
const MISNAMED_NODE_METRICS = [
  'nodejs_active_handles_total',
  'nodejs_active_requests_total',
  'nodejs_active_resources_total',
];

/** Registers a metric. Returns the function that sets its series, from subjects and the labels of each. */
function register<Subject>(
  registry: Registry,
  metric: Metric<Subject>,
  labelNames: string[],
): (subjects: [Subject, Record<string, string>][]) => void {
  const { name, help, label } = metric;
  const settings = {
    name: `phaselock_${name}`,
    help,
    labelNames: [...labelNames, ...(label ? [label] : [])],
    registers: [registry],
  };
  const series = name.endsWith('_total') ? new Counter(settings) : new Gauge(settings);
  return (subjects) => {
    series.reset();
    // Without labels, a reset leaves a series of 0, which would read as a full disk.
    if (settings.labelNames.length === 0) series.remove();
    for (const [subject, ownLabels] of subjects) {
      const reading = metric.read(subject);
      const figures = typeof reading === 'object' && reading !== null ? reading : { '': reading };
      for (const [value, figure] of Object.entries(figures)) {
        const labels = { ...ownLabels, ...(label && { [label]: value }) };
        if (figure === null || figure === undefined) continue;
        if (series instanceof Gauge) series.set(labels, Number(figure));
        else series.inc(labels, Number(figure));
      }
    }
  };
}

/** Returns a function that gives the metrics' text, each time from the status of that moment. */
export function createMetrics(station: StationView): () => Promise<string> {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 50 });
  for (const name of MISNAMED_NODE_METRICS) registry.removeSingleMetric(name);
  const ofReceivers = RECEIVER_METRICS.map((metric) => register(registry, metric, ['receiver']));
  const ofStation = STATION_METRICS.map((metric) => register(registry, metric, []));
  return () => {
    const statuses = station.receivers.map((receiver) => receiver.status());
    for (const set of ofReceivers) set(statuses.map((status) => [status, { receiver: status.id }]));
    for (const set of ofStation) set([[station, {}]]);
    return registry.metrics();
  };
}
