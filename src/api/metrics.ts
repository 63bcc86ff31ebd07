import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { ReceiverStatus } from '../common/status.js';
import type { StationView } from './lookup.js';

/** Null means unknown, and gives no series. */
type Figure = number | boolean | null | undefined;

interface Metric {
  /** One that ends in `_total` is a counter. */
  name: string;
  help: string;
  /** With a label, `read` gives a figure for each of its values. */
  label?: string;
  read(status: ReceiverStatus): Figure | Record<string, Figure>;
}

export const METRICS: readonly Metric[] = [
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
];

/** Gauges that are named like counters, which Prometheus' own check objects to. */
const MISNAMED_NODE_METRICS = [
  'nodejs_active_handles_total',
  'nodejs_active_requests_total',
  'nodejs_active_resources_total',
];

/** Returns a function that gives the metrics' text, each time from the status of that moment. */
export function createMetrics({ receivers }: StationView): () => Promise<string> {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 50 });
  for (const name of MISNAMED_NODE_METRICS) registry.removeSingleMetric(name);
  const series = METRICS.map((metric) => {
    const settings = {
      name: `phaselock_${metric.name}`,
      help: metric.help,
      labelNames: ['receiver', ...(metric.label ? [metric.label] : [])],
      registers: [registry],
    };
    return { metric, values: metric.name.endsWith('_total') ? new Counter(settings) : new Gauge(settings) };
  });

  return () => {
    const statuses = receivers.map((receiver) => receiver.status());
    for (const { metric, values } of series) {
      values.reset();
      for (const status of statuses) {
        const reading = metric.read(status);
        for (const [value, figure] of Object.entries(
          typeof reading === 'object' && reading !== null ? reading : { '': reading },
        )) {
          const labels = { receiver: status.id, ...(metric.label && { [metric.label]: value }) };
          if (figure === null || figure === undefined) continue;
          if (values instanceof Gauge) values.set(labels, Number(figure));
          else values.inc(labels, Number(figure));
        }
      }
    }
    return registry.metrics();
  };
}
