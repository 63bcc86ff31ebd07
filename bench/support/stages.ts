import { Session } from 'node:inspector/promises';

/** A stage, and the files and kernels that belong to it. The first match counts. */
const STAGES: [string, RegExp][] = [
  ['input', /receive-chain|input-meter|spectrum-monitor/],
  ['front end', /mixer|frontend\/|channelizer|oversampled-stream/],
  ['acquisition', /acquisition|-search\.|header-fit|power-watch|windowed\/(detector|carrier-finder|window-spectrum)/],
  ['clock', /clock-|polyphase|vernier|early-late|symbol-sampler/],
  ['carrier', /carrier/],
  ['decisions', /burst\/(demodulator|reader|phase-resolver)|windowed\/|-detector/],
  ['Viterbi', /viterbi|traceback/],
  ['Reed-Solomon', /reed-solomon/],
  ['frames', /framer|unpacker|inner-decoder|outer-decoder|assembly\/(dsr|isdb-s-payload)|ccsds\/frame-|hdlc/],
  ['payload', /dsr\/(audio-|programme-|scale-|service-)|stream-router/],
];
const REST = 'other';

export const STAGE_NAMES = [...STAGES.map(([name]) => name), REST];

/** Profiles the work, and returns each stage's share of it. Code that belongs to no stage counts for its caller's. */
export async function profileStages(work: () => void): Promise<Map<string, number>> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 250 });
  await session.post('Profiler.start');
  work();
  const { nodes } = (await session.post('Profiler.stop')).profile;
  session.disconnect();

  const byId = new Map(nodes.map((node) => [node.id, node]));
  const hits = new Map(STAGE_NAMES.map((name) => [name, 0]));
  const visit = (id: number, callerStage: string): void => {
    const { callFrame, hitCount = 0, children = [] } = byId.get(id)!;
    const where = callFrame.url.startsWith('wasm') ? callFrame.functionName : callFrame.url;
    const wiring = /\/modes\/[^/]+\/receiver\.|tracking\/demodulator\./.test(where);
    const own = wiring ? REST : STAGES.find(([, pattern]) => pattern.test(where))?.[0];
    const stage = callerStage === 'acquisition' ? callerStage : (own ?? callerStage);
    if (
      !/^\((program|idle)\)$/.test(callFrame.functionName) &&
      !callFrame.url.startsWith('node:') &&
      callFrame.functionName !== 'read'
    )
      hits.set(stage, hits.get(stage)! + hitCount);
    for (const child of children) visit(child, stage);
  };
  visit(nodes[0].id, REST);
  const total = [...hits.values()].reduce((sum, count) => sum + count, 0);
  return new Map([...hits].map(([stage, count]) => [stage, count / total]));
}
