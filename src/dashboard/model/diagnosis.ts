import type { ReceiverStatus } from '../../common/status.js';
import { countOf, listOf } from '../../common/text.js';
import { byteSize, capitalised, fixed, hertz, modeTitle, offsetHertz, percent, signed, UNKNOWN } from './format.js';
import { layerLetter, payloadOf } from './payloads.js';

export type Condition = 'good' | 'weak' | 'stopped' | 'waiting' | 'unused';

export interface Stage {
  name: string;
  condition: Condition;
  figures: string[];
  /** What to try, if this is the first stage that is not good. */
  advice: string;
}

/** A status, with what the page makes of it. */
export interface Diagnosis {
  status: ReceiverStatus;
  /** Null unless something is being received: a mode may go on reporting its last burst. */
  esn0Db: number | null;
  stages: Stage[];
  state: { condition: Condition; text: string };
  advice: { condition: Condition; text: string };
}

/** Below this, 8-bit samples use only their last bit or two. */
const QUIET_DBFS = -42;
const NEARLY_ALL = 0.98;

const STATE_CONDITIONS: Record<ReceiverStatus['state'], Condition> = {
  starting: 'waiting',
  searching: 'weak',
  locked: 'good',
  ended: 'unused',
  disconnected: 'stopped',
  failed: 'stopped',
};

const goodIf = (passed: boolean): Condition => (passed ? 'good' : 'stopped');

function sourceStage({ state, error, source }: ReceiverStatus): Stage {
  const waiting = state === 'starting' || state === 'ended';
  const advice =
    state === 'ended'
      ? 'The recording has ended. Start the daemon with --loop to play it again and again.'
      : state === 'starting'
        ? 'Waiting for the first samples.'
        : 'No samples are arriving. Check the radio and its cable.';
  return {
    name: 'Source',
    condition: waiting ? 'waiting' : goodIf(source.up && error === null),
    figures: [fixed(source.levelDbfs, 1, 'dBFS'), hertz(source.sampleRate, 'S/s')],
    advice: error ?? advice,
  };
}

function lockStages({ mode, lock, signal, source, symbolRate, sync }: ReceiverStatus): Stage[] {
  const rate = hertz(symbolRate, 'sym/s');
  const between = ['burst', 'ax25'].includes(mode) ? ' Between transmissions this is normal.' : '';
  const quiet = source.levelDbfs !== null && source.levelDbfs < QUIET_DBFS;
  return [
    {
      name: 'Clock',
      condition: goodIf(lock.clock),
      figures: [signed(signal.clockOffsetPpm, 1, 'ppm'), rate],
      advice: quiet
        ? 'The input is very quiet. Raise the gain, and check the antenna and the power to its amplifier.'
        : `No symbols at ${rate}. Point the antenna, and check the frequency and the symbol rate.${between}`,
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
        { search: 'searching', verify: 'verifying', locked: 'in sync' }[sync.state],
        sync.losses === 0 ? '' : `lost ${countOf(sync.losses, 'time')}`,
      ],
      advice: `A carrier, but no ${modeTitle(mode)} frames. Check the mode and its options, or get a stronger signal.`,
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
  const { channels, tmcc, layers = [], frames = 0 } = payloadOf(status);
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

/** Finds where reception stops. `failedShare` is of the blocks of the last seconds. */
export function diagnose(status: ReceiverStatus, failedShare: number | null): Diagnosis {
  const stages = [sourceStage(status), ...lockStages(status), phaseStage(status), payloadStage(status, failedShare)];
  const first = stages.find(({ condition }) => condition !== 'good' && condition !== 'unused');
  // Only the first failure is a cause. Those after it wait for it.
  for (const stage of stages) if (stage !== first && stage.condition === 'stopped') stage.condition = 'waiting';
  const [warning] = status.warnings;
  return {
    status,
    esn0Db: Object.values(status.lock).includes(true) ? status.signal.esn0Db : null,
    stages,
    state: { condition: STATE_CONDITIONS[status.state], text: capitalised(status.state) },
    advice: first
      ? { condition: first.condition, text: first.advice }
      : warning
        ? { condition: 'weak', text: warning }
        : { condition: 'good', text: 'Locked and decoding, with nothing to fix.' },
  };
}
