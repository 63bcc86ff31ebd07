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

  /** Forgets all but the last steps. */
  keepLast(steps: number): void {
    this.decisions.copyWithin(0, DECISION_BYTES * (this.steps - steps), DECISION_BYTES * this.steps);
    this.steps = steps;
  }
}

/** Survivors have all merged this far back. */
const DEPTH_STEPS = 96;

/** Decodes an endless stream. What it gives does not depend on how the soft bits are cut. */
export class StreamingViterbi {
  private readonly trellis: Trellis;
  private filled = 0;

  /**
   * `onBytes` gets the decoded bits, the first highest, lent for the call. They come `runSteps` at a time (a multiple
   * of 8), and 96 steps late; a longer run is a little cheaper.
   */
  constructor(
    workspace: Workspace,
    private readonly onBytes: (bytes: Uint8Array) => void,
    private readonly runSteps = RUN_STEPS,
  ) {
    this.trellis = new Trellis(workspace, runSteps + DEPTH_STEPS);
    this.reset();
  }

  reset(): void {
    this.trellis.start(null);
    this.filled = 0;
  }

  /** Soft bits, X and Y in turn: see SOFT_UNIT. */
  push(soft: Int8Array): void {
    const { trellis, runSteps } = this;
    for (let taken = 0; taken < soft.length;) {
      const length = Math.min(soft.length - taken, 2 * runSteps - this.filled);
      trellis.soft.set(soft.subarray(taken, taken + length), this.filled);
      taken += length;
      this.filled += length;
      if (this.filled < 2 * runSteps) return;
      this.filled = 0;
      trellis.advanceSoft(runSteps);
      if (trellis.steps <= DEPTH_STEPS) continue;
      this.onBytes(trellis.traceBack(null).subarray(0, (trellis.steps - DEPTH_STEPS) >> 3));
      trellis.keepLast(DEPTH_STEPS);
    }
  }

  /** Gives the rest, padded to a whole byte, and starts afresh. */
  flush(): void {
    const { trellis } = this;
    trellis.soft.fill(0, this.filled);
    trellis.advanceSoft(8 * Math.ceil(this.filled / 16));
    this.onBytes(trellis.traceBack(null));
    this.reset();
  }
}
