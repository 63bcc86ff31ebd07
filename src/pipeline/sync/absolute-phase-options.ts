import { Type, type TUnsafe } from '@sinclair/typebox';
import { Choice, Group } from '../../common/schema.js';

export interface AbsolutePhaseOptions {
  detectors: 'both' | 'fast' | 'sure';
  fast: { hits: number; maxErrors: number };
  sure: { hits: number; maxErrors: number };
  /** Lost after this many misses in a row. */
  loss: { misses: number; maxErrors: number };
  /** Lost with fewer than `leastHits` among `words`. Words come at a fixed rate, so their count is a time. */
  window: { words: number; leastHits: number; maxErrors: number };
  scan: 'parallel' | 'sequential';
  words: 'all' | 'first';
  counters: 'shared' | 'separate';
  overlapDegrees: number;
}

type Thresholds = Pick<AbsolutePhaseOptions, 'fast' | 'sure' | 'loss' | 'window'>;

/** The schema of the options, with the thresholds that suit a mode's sync word as defaults. */
export function absolutePhaseSchema({ fast, sure, loss, window }: Thresholds): TUnsafe<AbsolutePhaseOptions> {
  const count = (value: number, description: string): TUnsafe<number> =>
    Type.Unsafe(Type.Integer({ minimum: 1, maximum: 10000, default: value, description }));
  const errors = (value: number): TUnsafe<number> =>
    Type.Unsafe(Type.Integer({ minimum: 0, maximum: 64, default: value, description: 'Wrong bits allowed in a hit' }));
  const schema = Group({
    detectors: Choice(['both', 'fast', 'sure'], { default: 'both', description: 'Which detectors decide' }),
    fast: Group({
      hits: count(fast.hits, 'Hits in a row that give a provisional phase'),
      maxErrors: errors(fast.maxErrors),
    }),
    sure: Group({
      hits: count(sure.hits, 'Hits in total that confirm or change the phase'),
      maxErrors: errors(sure.maxErrors),
    }),
    loss: Group({
      misses: count(loss.misses, 'Misses in a row that give the phase up'),
      maxErrors: errors(loss.maxErrors),
    }),
    window: Group({
      words: count(window.words, 'The length of the window, in sync words'),
      leastHits: count(window.leastHits, 'Fewer hits than this in a window give the phase up'),
      maxErrors: errors(window.maxErrors),
    }),
    scan: Choice(['parallel', 'sequential'], {
      default: 'parallel',
      description: 'Look in all sectors at once, or in one after another',
    }),
    words: Choice(['all', 'first'], { default: 'all', description: 'Use every kind of sync word, or only the first' }),
    counters: Choice(['shared', 'separate'], {
      default: 'shared',
      description: 'Counters of hits and of misses for all kinds of word together, or for each',
    }),
    overlapDegrees: Type.Number({
      minimum: 0,
      maximum: 20,
      default: 0,
      description: 'How far each sector reaches into its neighbours',
    }),
  });
  return Type.Unsafe(schema);
}
