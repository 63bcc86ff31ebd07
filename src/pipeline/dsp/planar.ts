import type { Address, Workspace } from '../kernels/workspace.js';

/** A complex signal, with I and Q in arrays of their own. */
export interface Planar<Rail = Float32Array> {
  i: Rail;
  q: Rail;
}

/** A signal in a workspace. It remembers its addresses: asking an array for one costs as much as filtering five symbols. */
export class Placed<Rail extends Float32Array | Int16Array = Float32Array> implements Planar<Rail> {
  readonly i: Rail;
  readonly q: Rail;
  private readonly iStart: Address;
  private readonly qStart: Address;
  private readonly valueBytes: number;

  constructor({ i, q }: Planar<Rail>) {
    [this.i, this.q] = [i, q];
    [this.iStart, this.qStart, this.valueBytes] = [i.byteOffset, q.byteOffset, i.BYTES_PER_ELEMENT];
  }

  iAt(index: number): Address {
    return this.iStart + index * this.valueBytes;
  }

  qAt(index: number): Address {
    return this.qStart + index * this.valueBytes;
  }
}

/** A signal in a workspace, with its addresses. */
export function placed<Rail extends Float32Array | Int16Array>(signal: Planar<Rail>): Placed<Rail> {
  return signal instanceof Placed ? (signal as Placed<Rail>) : new Placed(signal);
}

export function allocateFloats(workspace: Workspace, length: number): Placed {
  return new Placed({ i: workspace.allocate(Float32Array, length), q: workspace.allocate(Float32Array, length) });
}

export function allocateIntegers(workspace: Workspace, length: number): Placed<Int16Array> {
  return new Placed({ i: workspace.allocate(Int16Array, length), q: workspace.allocate(Int16Array, length) });
}

/** A planar buffer that is filled at the tail and read from the head. */
export class PlanarQueue<Rail extends Float32Array | Int16Array = Float32Array> extends Placed<Rail> {
  head = 0;
  tail = 0;

  get length(): number {
    return this.tail - this.head;
  }

  /** Moves what is unread to the front. */
  compact(): void {
    if (this.head === 0) return;
    this.i.copyWithin(0, this.head, this.tail);
    this.q.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
  }

  clear(): void {
    this.head = this.tail = 0;
  }

  /** Turns unread value n by startTurns + n·stepTurns. */
  turn(startTurns: number, stepTurns: number): void {
    turn(this, this.head, this.tail, startTurns, stepTurns);
  }
}

/** Turns value `first` + n by startTurns + n·stepTurns, up to `end`. Plain and slow: for rare use. */
export function turn(
  { i, q }: Planar<Float32Array | Int16Array>,
  first: number,
  end: number,
  startTurns: number,
  stepTurns: number,
): void {
  for (let n = first; n < end; n++) {
    const angle = 2 * Math.PI * (startTurns + (n - first) * stepTurns);
    const [x, y, cos, sin] = [i[n], q[n], Math.cos(angle), Math.sin(angle)];
    i[n] = x * cos - y * sin;
    q[n] = x * sin + y * cos;
  }
}

const PLOT_POINTS = 512;

/** The symbols before `end`, as a constellation's points. `unit` is the value that stands for 1. */
export function plotPoints({ i, q }: Planar<ArrayLike<number>>, end: number, unit = 1, start = 0): number[] {
  const points: number[] = [];
  for (let n = Math.max(start, end - PLOT_POINTS); n < end; n++) {
    points.push(Math.round((100 * i[n]) / unit) / 100, Math.round((100 * q[n]) / unit) / 100);
  }
  return points;
}
