import { allocateIntegers, type Placed } from '../../dsp/planar.js';
import type { Workspace } from '../../kernels/workspace.js';
import { DATA_SYMBOLS, FRAMES, HEADER_SYMBOLS } from './format.js';

/**
 * A superframe's symbols at their absolute phase. Nothing can be decoded before all are in: the TMCC and every packet
 * are spread over the eight frames.
 */
export interface Superframe {
  /** Frame after frame, without the pilots. */
  data: Placed<Int16Array>;
  /** The I rail of the eight headers, and of the next superframe's first, which ends the last frame's code. */
  headers: Int16Array;
}

export function allocateSuperframe(workspace: Workspace): Superframe {
  return {
    data: allocateIntegers(workspace, FRAMES * DATA_SYMBOLS),
    headers: workspace.allocate(Int16Array, (FRAMES + 1) * HEADER_SYMBOLS),
  };
}
