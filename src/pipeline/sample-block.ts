import type { Address } from './kernels/workspace.js';

/** Samples in the source's format, in the receiver's workspace. All blocks but the last before a break are full. */
export interface SampleBlock {
  address: Address;
  count: number;
  /** When its first sample came, counted in samples since the receiver started. */
  seconds: number;
}
