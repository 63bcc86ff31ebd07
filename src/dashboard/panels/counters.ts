import type { ReceiverStatus, SyncCounters } from '../../common/status.js';
import {
  byteSize,
  capitalised,
  count,
  duration,
  errorRatio,
  fixed,
  percent,
  signed,
  UNKNOWN,
} from '../model/format.js';
import { payloadWith } from '../model/payloads.js';
import { SectorWheel } from '../plots/sector-wheel.js';
import { html, panel, setShown, setText } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { factList, table, type Fact } from '../widgets/tables.js';

const SYNC_COUNTERS = ['protection', 'hits', 'misses', 'acquisitions', 'losses'] as const;

export function phasePanel(): Widget<ReceiverStatus> {
  const [wheel, facts, state] = [new SectorWheel(), factList(), html('span', { class: 'note' })];
  const element = panel('Absolute phase', 'phase', [state], wheel.element, facts.element);
  return {
    element,
    update({ absolutePhase: phase }) {
      setShown(element, phase !== null);
      if (!phase) return;
      setText(state, phase.state);
      wheel.update(phase);
      facts.update([
        ['Fast (inner) decided', count(phase.fast.decisions)],
        ['Sure (outer) decided', count(phase.sure.decisions)],
        ['Corrections', count(phase.corrections)],
        ['Fast overruled', count(phase.overruled)],
        ['Losses', count(phase.losses)],
      ]);
    },
  };
}

export function syncPanel(): Widget<ReceiverStatus> {
  const [counters, facts] = [table('Sync counters'), factList()];
  return {
    element: panel('Sync and errors', 'sync', [], counters.element, facts.element),
    update(status) {
      const { serviceSync } = payloadWith('serviceSync', status) ?? {};
      const { superframeSync, captures, tmccWords } = payloadWith('tmcc', status) ?? {};
      const { sync, fec } = status;
      const all = { Frame: sync, Service: serviceSync, Superframe: superframeSync };
      const syncs = Object.entries<SyncCounters | undefined>(all).flatMap(([name, counts]) =>
        counts ? { name, ...counts } : [],
      );
      counters.update([
        ['Sync', ...syncs.map(({ name }) => name)],
        ['State', ...syncs.map(({ state }) => state)],
        ...SYNC_COUNTERS.map((counter) => [capitalised(counter), ...syncs.map((counts) => count(counts[counter]))]),
        ...(serviceSync ? [['Bits compared', '', String(serviceSync.comparedBits)]] : []),
        ...(captures ? [['False captures', count(captures.false), '']] : []),
      ]);
      facts.update([
        ['Blocks checked', count(fec.blocks)],
        ['Corrected', count(fec.corrected)],
        ['Failed', count(fec.failed)],
        ['Bit error ratio', errorRatio(fec.bitErrorRatio)],
        ...(tmccWords ? [['Bad TMCC words', count(tmccWords.failed + tmccWords.rejected)] as const] : []),
      ]);
    },
  };
}

/** What an operator checks after a month: the source, the worker and the outputs. */
export function healthPanel(): Widget<ReceiverStatus> {
  const facts = factList();
  return {
    element: panel('Source and outputs', 'health', [], facts.element),
    update({ source, load, worker, outputs, sync, site }) {
      const outputFacts = outputs.map(({ type, target, bytes, error }): Fact => {
        return [`Output, ${type}`, `${target}: ${error === null ? byteSize(bytes) : `stopped. ${error}`}`];
      });
      facts.update([
        ['Source', source.description ?? source.type],
        ['Samples', count(source.samples)],
        ['Dropped samples', count(source.droppedSamples)],
        ['Clipped', source.clippedRatio === null ? UNKNOWN : `${fixed(100 * source.clippedRatio, 2)}%`],
        ['Crystal, as measured', signed(site.crystalPpm, 1, 'ppm')],
        ['Radio overruns', count(source.overruns)],
        ['Source restarts', count(source.restarts)],
        ['First lock after', duration(sync.firstLockSeconds)],
        ['Load of one core', percent(load)],
        ['Worker restarts', count(worker.restarts)],
        ...(worker.lastError === null ? [] : [['Last worker error', worker.lastError] as const]),
        ...(outputs.length > 0 ? outputFacts : [['Outputs', 'none'] as const]),
      ]);
    },
  };
}
