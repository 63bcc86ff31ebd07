import type { SampleBlock } from '../sample-block.js';

/** What the tracking and the windowed demodulator, and a mode's paths through them, have in common. */
export interface Demodulator {
  process(block: SampleBlock): void;
  /** Hands over all that it holds. */
  drain(): void;
  /** Forgets the signal, and looks for one at this offset from the centre. Null if the user has not said where. */
  restart(offsetHz: number | null): void;
  /** Moves the mixer and the search there, while the signal in hand goes on undisturbed. */
  glide(offsetHz: number): void;
}
