import { Type, type Static, type TInteger, type TNull, type TNumber, type TUnion } from '@sinclair/typebox';
import { Aim, Direction, PlannedPass } from './passes.js';
import { PictureFacts } from './pictures.js';
import { Choice, Nullable } from './schema.js';
import { SiteFindings } from './site.js';
import { SurveyFinding } from './survey.js';

const Count = (description: string): TInteger => Type.Integer({ minimum: 0, description });
const Measured = (description: string): TUnion<[TNumber, TNull]> => Nullable(Type.Number(), description);

export const SyncCounters = Type.Object({
  state: Choice(['search', 'verify', 'locked']),
  protection: Count('Where the protection counter stands: in lock, how many more misses than hits it can take'),
  hits: Count('Sync words found where they were expected'),
  misses: Count('Sync words missed while locked'),
  acquisitions: Count('Times that sync was established'),
  losses: Count('Times that sync was lost'),
});
export type SyncCounters = Static<typeof SyncCounters>;

const DetectorCounts = Type.Object({
  decisions: Count('Times that this detector decided on a sector'),
  counts: Type.Array(Type.Integer(), { description: 'Its present count in each sector, from 0° on' }),
});

export const AbsolutePhaseStatus = Type.Object({
  state: Choice(['unknown', 'provisional', 'confirmed']),
  degrees: Measured('The rotation that is being undone'),
  corrections: Count('Times that a phase in use was replaced: overruled, or followed through a slip'),
  overruled: Count('Times that the sure detector contradicted the fast one'),
  losses: Count('Times that the phase was given up'),
  fast: DetectorCounts,
  sure: DetectorCounts,
});
export type AbsolutePhaseStatus = Static<typeof AbsolutePhaseStatus>;

export const StreamInfo = Type.Object({
  kind: Choice(['audio', 'ts', 'data']),
  id: Type.String({ description: 'A channel such as 03a, or a transport stream id in hex' }),
  title: Type.String({ description: 'For people. It may be text from the air' }),
  audio: Type.Optional(Type.Object({ channels: Type.Integer(), sampleRate: Type.Integer() })),
});
export type StreamInfo = Static<typeof StreamInfo>;

/** What a mode's receiver knows. */
export const SignalStatus = Type.Object({
  lock: Type.Object({ clock: Type.Boolean(), carrier: Type.Boolean(), frame: Type.Boolean() }),
  signal: Type.Object({
    esn0Db: Measured('Energy of a symbol over noise density'),
    carrierOffsetHz: Measured('Where the carrier lies, from the tuned frequency, before any mirroring is undone'),
    clockOffsetPpm: Measured('Positive when symbols come faster than stated'),
    inverted: Nullable(Type.Boolean(), 'Whether the spectrum is mirrored'),
  }),
  absolutePhase: Nullable(AbsolutePhaseStatus, 'Null where the mode is differential'),
  sync: Type.Composite([
    SyncCounters,
    Type.Object({ firstLockSeconds: Measured('Seconds of samples before the first lock') }),
  ]),
  fec: Type.Object({
    blocks: Count('Blocks checked'),
    corrected: Count('Of those, blocks that had errors and were repaired'),
    failed: Count('Of those, blocks that could not be repaired'),
    bitErrorRatio: Measured('Recent share of wrong bits going into the block code'),
  }),
  streams: Type.Array(StreamInfo, { description: 'What can be fetched as a stream now' }),
  payload: Type.Unsafe<object>({ type: 'object', additionalProperties: true, description: 'Depends on the mode' }),
});
export type SignalStatus = Static<typeof SignalStatus>;

export const SourceStatus = Type.Object({
  type: Type.String(),
  description: Nullable(Type.String(), 'What was opened, and where its settings came from'),
  frequency: Measured('In hertz'),
  sampleRate: Measured('As achieved'),
  gain: Nullable(Type.String(), 'As achieved, written as --gain takes it'),
  offset: Type.Number({ description: 'Where the carrier is expected, in hertz from the frequency' }),
  up: Type.Boolean({ description: 'Whether samples are arriving' }),
  samples: Count('Samples that reached the receiver'),
  droppedSamples: Count('Samples lost because the receiver was behind'),
  overruns: Count('Times that the radio itself lost samples'),
  restarts: Count('Times that the source was opened again'),
  levelDbfs: Measured('Power of I and Q together, against a full-scale tone'),
  clippedRatio: Measured('Share of values at full scale'),
});
export type SourceStatus = Static<typeof SourceStatus>;

export const Simulation = Type.Object({
  esn0Db: Type.Number({ minimum: -20, maximum: 60, description: 'Es/N0 of the simulated signal' }),
  carrierOffsetHz: Type.Number({ minimum: -1e8, maximum: 1e8, description: 'Where its carrier lies' }),
});
export type Simulation = Static<typeof Simulation>;

export const OutputStatus = Type.Object({
  type: Type.String(),
  target: Type.String(),
  bytes: Count('Bytes of payload delivered'),
  error: Nullable(Type.String(), 'Why this output has stopped'),
});
export type OutputStatus = Static<typeof OutputStatus>;

export const SatelliteStatus = Type.Object({
  name: Type.String(),
  waitingFor: Nullable(Choice(['pass', 'radio']), 'While waiting: its satellite is down, or the radio is with another'),
  pass: Nullable(PlannedPass, 'The pass under way, or else the next'),
  look: Nullable(Direction, 'Where the satellite of the pass under way is'),
  dopplerHz: Measured('The predicted shift that is being taken out'),
  aims: Type.Array(Aim, { description: 'Where to point a dish, for geostationary satellites and a known location' }),
  orbitAgeDays: Measured('Of the oldest orbit in use'),
  silentGoodPasses: Count('High passes in a row that gave no frame'),
});
export type SatelliteStatus = Static<typeof SatelliteStatus>;

export const PictureStatus = Type.Object({
  written: Count('Pictures written'),
  filesWritten: Count('Texts and other files written'),
  lost: Count('Pictures and files that could not be written, and could no longer be held'),
  arriving: Nullable(PictureFacts, 'The picture that is arriving'),
});
export type PictureStatus = Static<typeof PictureStatus>;

export const ReceiverStatus = Type.Object({
  id: Type.String(),
  mode: Type.String(),
  modeTitle: Type.String({ description: 'The mode as people write it' }),
  intermittent: Type.Boolean({ description: 'Whether its signal comes and goes, so that searching is no fault' }),
  state: Choice(['starting', 'disconnected', 'waiting', 'searching', 'locked', 'ended', 'failed']),
  error: Nullable(Type.String(), 'A sentence, when disconnected or failed'),
  warnings: Type.Array(Type.String(), { description: 'What is wrong now though reception goes on, a sentence each' }),
  symbolRate: Type.Number(),
  source: SourceStatus,
  ...SignalStatus.properties,
  site: SiteFindings,
  survey: Nullable(SurveyFinding, 'What is in the band, as last measured while searching'),
  load: Measured('Seconds of work for a second of signal'),
  payloadBytes: Count('Bytes of payload decoded'),
  worker: Type.Object({
    restarts: Count('Times that the worker thread died and was started again'),
    lastError: Nullable(Type.String(), 'Why it last died'),
  }),
  outputs: Type.Array(OutputStatus),
  satellite: Nullable(SatelliteStatus, 'For a receiver that names one'),
  pictures: Nullable(PictureStatus, 'For a mode that gives them'),
  simulation: Nullable(Simulation, 'The settings of a simulated source'),
});
export type ReceiverStatus = Static<typeof ReceiverStatus>;

/** The status of a receiver that has seen nothing. */
export function blankSignalStatus(): SignalStatus {
  return {
    lock: { clock: false, carrier: false, frame: false },
    signal: { esn0Db: null, carrierOffsetHz: null, clockOffsetPpm: null, inverted: null },
    absolutePhase: null,
    sync: { state: 'search', protection: 0, hits: 0, misses: 0, acquisitions: 0, losses: 0, firstLockSeconds: null },
    fec: { blocks: 0, corrected: 0, failed: 0, bitErrorRatio: null },
    streams: [],
    payload: {},
  };
}
