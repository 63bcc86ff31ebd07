import type { Address, Workspace } from '../../kernels/workspace.js';

export interface AudioKernels {
  scaleFrame(samples: Address, gains: Address, out: Address): void;
  transposeBits(words: Address, out: Address): void;
  findPeaks(frames: Address, count: number, peaks: Address): void;
  extractChannels(first: Address, count: number, sides: number, out: Address): void;
}

/** The gain that leaves a sample as it is. */
export const UNIT_GAIN = 128;

export function audioKernels(workspace: Workspace): AudioKernels {
  return workspace.kernels('dsr-audio');
}
