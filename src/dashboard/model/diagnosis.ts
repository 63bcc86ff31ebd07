import type { ReceiverStatus } from '../../common/status.js';
import { countOf, listOf } from '../../common/text.js';
import { siteFindings } from './findings.js';
import { byteSize, capitalised, fixed, hertz, offsetHertz, percent, signed, UNKNOWN } from './format.js';
import { layerLetter, payloadWith } from './payloads.js';
import { quietSky } from './quiet-sky.js';

/** `idle` is healthy with nothing to receive; a stage is `waiting` for one before it. */
export type Condition = 'good' | 'idle' | 'weak' | 'stopped' | 'waiting' | 'unused';

export interface Stage {
  name: string;
  condition: Condition;
  figures: string[];
  /** What to try, if this is the first stage that is not good. */
  advice: string;
}

export interface Remark {
  condition: Condition;
  text: string;
}

/** A status, with what the page makes of it. */
export interface Diagnosis {
  status: ReceiverStatus;
  /** Null unless something is being received: a mode may go on reporting its last burst. */
  esn0Db: number | null;
  stages: Stage[];
  state: Remark;
  /** At least one sentence, the most pressing first. */
  advice: Remark[];
}

const NEARLY_ALL = 0.98;

const STATE_CONDITIONS: Record<ReceiverStatus['state'], Condition> = {
  starting: 'waiting',
  waiting: 'idle',
  searching: 'weak',
  locked: 'good',
  ended: 'unused',
  disconnected: 'stopped',
  failed: 'stopped',
};

const goodIf = (passed: boolean): Condition => (passed ? 'good' : 'stopped');

function sourceStage({ state, error, source, warnings, outputs }: ReceiverStatus): Stage {
  const [name, figures] = ['Source', [fixed(source.levelDbfs, 1, 'dBFS'), hertz(source.sampleRate, 'S/s')]];
  // Clipping or lost samples cause errors further on, which a stronger signal would not cure.
  const warning = warnings.find((text) => !outputs.some((output) => output.error === text));
  if (source.up && error === null && warning) return { name, condition: 'weak', figures, advice: warning };
  const waiting = state === 'starting' || state === 'ended' || state === 'waiting';
  const advice =
    state === 'ended'
      ? 'The recording has ended. Start the daemon with --loop to play it again and again.'
      : state === 'starting'
        ? 'Waiting for the first samples.'
        : 'No samples are arriving. Check the radio and its cable.';
  return {
    name,
    condition: waiting ? 'waiting' : goodIf(source.up && error === null),
    figures,
    advice: error ?? advice,
  };
}

function lockStages({ modeTitle, lock, signal, source, symbolRate, sync, state }: ReceiverStatus): Stage[] {
  const rate = hertz(symbolRate, 'sym/s');
  return [
    {
      name: 'Clock',
      condition: goodIf(lock.clock),
      figures: [signed(signal.clockOffsetPpm, 1, 'ppm'), rate],
      advice: `No symbols at ${rate}. Point the antenna, and check the frequency and the symbol rate.`,
    },
    {
      name: 'Carrier',
      condition: goodIf(lock.carrier),
      figures: [
        offsetHertz(signal.carrierOffsetHz),
        signal.inverted === null ? '' : signal.inverted ? 'mirrored' : 'not mirrored',
      ],
      advice: 'Symbols, but no carrier. Point the antenna for a stronger signal, or set the offset nearer to it.',
    },
    {
      name: 'Frame',
      condition: goodIf(lock.frame),
      figures: [
        { search: source.up && state !== 'waiting' ? 'searching' : UNKNOWN, verify: 'verifying', locked: 'in sync' }[
          sync.state
        ],
        sync.losses === 0 ? '' : `lost ${countOf(sync.losses, 'time')}`,
      ],
      advice: `A carrier, but no ${modeTitle} frames. Check the mode and its options, or get a stronger signal.`,
    },
  ];
}

function phaseStage({ absolutePhase: phase, source }: ReceiverStatus): Stage {
  const name = 'Absolute phase';
  // A receiver that has had no samples has not yet said whether it needs one.
  if (!phase && source.samples === 0) return { name, condition: 'waiting', figures: [UNKNOWN], advice: '' };
  if (!phase) return { name, condition: 'unused', figures: ['not needed', 'differential'], advice: '' };
  return {
    name,
    condition: goodIf(phase.state !== 'unknown'),
    figures: [phase.degrees === null ? UNKNOWN : `${phase.degrees}°`, phase.state],
    advice: 'Too few sync words arrive clean to tell the phase. Point the antenna for a stronger signal.',
  };
}

function payloadStage(status: ReceiverStatus, failedShare: number | null): Stage {
  const { channels } = payloadWith('serviceSync', status) ?? {};
  const { tmcc, layers = [] } = payloadWith('tmcc', status) ?? {};
  const { frames = 0 }: { frames?: number } = status.payload;
  const [amount, noun] = channels
    ? [channels.length, 'programme']
    : tmcc !== undefined
      ? [tmcc?.streams.length ?? 0, 'stream']
      : [frames, 'frame'];
  const figures = [amount > 0 ? countOf(amount, noun) : UNKNOWN, byteSize(status.payloadBytes)];
  const stage = (condition: Condition, advice: string): Stage => ({ name: 'Payload', condition, figures, advice });
  const stronger = 'Point the antenna for a stronger signal.';
  const lost = layers.flatMap(({ locked }, index) => (locked ? [] : layerLetter(index)));
  if (!status.lock.frame) return stage('waiting', '');
  if (amount === 0)
    return stage('stopped', `In sync, but no ${noun} has come yet. If this lasts, get a stronger signal.`);
  if (lost.length > 0 && lost.length < layers.length)
    return stage('weak', `Too weak for layer ${listOf(lost, 'and')}; the rest still decodes. ${stronger}`);
  if (lost.length > 0 || (failedShare ?? 0) > NEARLY_ALL)
    return stage('stopped', `In sync, but too weak to decode. ${stronger}`);
  if (failedShare)
    return stage('weak', `${capitalised(percent(failedShare))} of the blocks are beyond repair. ${stronger}`);
  return stage('good', '');
}

function stateOf({ state }: ReceiverStatus, quiet: Remark | null): Remark {
  if (state === 'searching' && quiet?.condition === 'idle') return { condition: 'idle', text: 'Listening' };
  return { condition: STATE_CONDITIONS[state], text: capitalised(state) };
}

/** Finds where reception stops. `failedShare` is of the blocks of the last seconds. */
export function diagnose(status: ReceiverStatus, failedShare: number | null): Diagnosis {
  const stages = [sourceStage(status), ...lockStages(status), phaseStage(status), payloadStage(status, failedShare)];
  const stop = stages.find(({ condition }) => condition === 'stopped' || condition === 'waiting');
  const [quiet, { survey }] = [quietSky(status), status];
  if (stop && quiet) Object.assign(stop, { condition: quiet.condition, advice: quiet.text });
  else if (stop && stop !== stages[0] && survey) stop.advice = survey.message;
  // Only the first failure is a cause. Those after it wait for it.
  for (const stage of stages) if (stage !== stop && stage.condition === 'stopped') stage.condition = 'waiting';
  const weak = stages.find(({ condition }) => condition === 'weak');
  const advice: Remark[] = stages
    .filter((stage) => stage === stop || stage === weak)
    .map(({ condition, advice: text }) => ({ condition, text }));
  // Under an empty sky, noise and stray carriers are no news. PSK may be the signal, at other settings.
  if (quiet && survey && (quiet.condition === 'weak' || survey.carriers.some(({ esn0Db }) => esn0Db !== null)))
    advice.push({ condition: 'waiting', text: survey.message });
  for (const text of status.warnings)
    if (!advice.some((given) => given.text === text)) advice.push({ condition: 'weak', text });
  for (const text of siteFindings(status)) advice.push({ condition: 'weak', text });
  return {
    status,
    esn0Db: Object.values(status.lock).includes(true) ? status.signal.esn0Db : null,
    stages,
    state: stateOf(status, quiet),
    advice: advice.length > 0 ? advice : [{ condition: 'good', text: 'Locked and decoding, with nothing to fix.' }],
  };
}
