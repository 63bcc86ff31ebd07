import { addressOf, type Address, type Workspace } from '../kernels/workspace.js';

interface ViterbiKernels {
  advance(branches: Address, count: number, paths: Address, decisions: Address): void;
  branchesOfSoftBits(soft: Address, count: number, branches: Address): void;
}

interface TracebackKernel {
  traceBack(decisions: Address, bytes: number, state: number, output: Address): void;
}

/**
 * A clean soft bit should be about this large. Much less loses to rounding; much more saturates the path metrics.
 * Soft bits are positive for a zero, 0 for one that was not sent, and count for no more than ±63.
 */
export const SOFT_UNIT = 12;

/** Steps are fed in runs of at most this many, which stay in the first-level cache. */
export const RUN_STEPS = 2048;
const DECISION_BYTES = 8;

// The kernel keeps the even states' metrics first.
const placeOf = (state: number): number => (state >> 1) | ((state & 1) << 5);
const stateAt = (place: number): number => ((place & 31) << 1) | (place >> 5);

/** Decodes blocks of the K=7 code (171, 133). A state is the last six inputs, the newest lowest. */
export class Trellis {
  /** For `advanceSoft`: X and Y of each step in turn. */
  readonly soft: Int8Array;
  /** For `advance`: four costs for each step, by 2X + Y, the least of them zero. */
  readonly branches: Uint8Array;
  /** How many steps it holds. */
  steps = 0;
  private readonly kernels: ViterbiKernels & TracebackKernel;
  private readonly paths: Uint8Array;
  private readonly decisions: Uint8Array;
  private readonly output: Uint8Array;

  constructor(workspace: Workspace, mostSteps: number) {
    this.kernels = {
      ...workspace.kernels<ViterbiKernels>('viterbi'),
      ...workspace.kernels<TracebackKernel>('traceback'),
    };
    this.soft = workspace.allocate(Int8Array, 2 * RUN_STEPS);
    this.branches = workspace.allocate(Uint8Array, 4 * RUN_STEPS);
    this.paths = workspace.allocate(Uint8Array, 64);
    this.decisions = workspace.allocate(Uint8Array, DECISION_BYTES * mostSteps);
    this.output = workspace.allocate(Uint8Array, Math.ceil(mostSteps / 8));
  }

  /** Null if the encoder's state is not known. */
  start(state: number | null): void {
    this.paths.fill(state === null ? 0 : 255)[placeOf(state ?? 0)] = 0;
    this.steps = 0;
  }

  advance(steps: number): void {
    this.kernels.advance(
      addressOf(this.branches),
      steps,
      addressOf(this.paths),
      addressOf(this.decisions, DECISION_BYTES * this.steps),
    );
    this.steps += steps;
  }

  advanceSoft(steps: number): void {
    this.kernels.branchesOfSoftBits(addressOf(this.soft), steps, addressOf(this.branches));
    this.advance(steps);
  }

  /**
   * The inputs of all the steps, a multiple of 8, with the first bit highest. They lie in the workspace, and are lent
   * until the next call. With null it starts from the likeliest state.
   */
  traceBack(endState: number | null): Uint8Array {
    const bytes = this.steps >> 3;
    this.kernels.traceBack(
      addressOf(this.decisions),
      bytes,
      endState ?? stateAt(this.paths.indexOf(0)),
      addressOf(this.output),
    );
    return this.output.subarray(0, bytes);
  }
}
