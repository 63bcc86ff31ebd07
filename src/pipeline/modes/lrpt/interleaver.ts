// The convolutional interleaver of LRPT at 80 ksym/s: coded bit n is sent BRANCH_DELAY × (n mod BRANCHES) places later.

const BRANCHES = 36;
const BRANCH_DELAY = 73_728;
const RING_VALUES = BRANCHES * BRANCH_DELAY;
export const LONGEST_DELAY = (BRANCHES - 1) * BRANCH_DELAY;

/** 27 in hex, with +1 for a zero. It goes before every GROUP_VALUES bits. */
export const MARKER = [1, 1, -1, 1, 1, -1, -1, -1];
export const GROUP_VALUES = 72;
export const PERIOD_VALUES = MARKER.length + GROUP_VALUES;

const RUN_GROUPS = 64;

/** Interleaves runs of ±1, and adds the markers. It starts on `filler`, and goes on until all is sent. */
export function* interleave(runs: Iterable<Float32Array>, filler: () => number): Generator<Float32Array> {
  const ring = Int8Array.from({ length: RING_VALUES }, filler);
  const output = new Float32Array(RUN_GROUPS * PERIOD_VALUES);
  let [n, length] = [0, 0];
  const take = (value: number): boolean => {
    if (n % GROUP_VALUES === 0) for (const bit of MARKER) output[length++] = bit;
    ring[(n + BRANCH_DELAY * (n % BRANCHES)) % RING_VALUES] = value;
    output[length++] = ring[n];
    n = (n + 1) % RING_VALUES;
    length %= output.length;
    return length === 0;
  };
  for (const run of runs) for (const value of run) if (take(value)) yield output;
  for (let left = LONGEST_DELAY + RUN_GROUPS * GROUP_VALUES; left > 0; left--) if (take(filler())) yield output;
}

/** Puts soft values back in their order. Whatever has not arrived is an erasure, so a fade is spread thin. */
export class Deinterleaver {
  /** The number of the next group, counted from the first since it was empty. */
  group = 0;
  private readonly ring = new Int8Array(RING_VALUES);
  private givenGroups = 0;
  private emptyAtGroup = 0;

  /** `give` gets values in order, lent for the call, with the number of the group that completed the first. */
  constructor(private readonly give: (values: Int8Array, group: number) => void) {}

  get empty(): boolean {
    return this.givenGroups >= this.emptyAtGroup;
  }

  /** Takes the GROUP_VALUES values behind a marker. */
  write(values: Int8Array): void {
    const first = (this.group * GROUP_VALUES + LONGEST_DELAY) % RING_VALUES;
    for (let k = 0; k < GROUP_VALUES; k++)
      this.ring[(first + k + RING_VALUES - BRANCH_DELAY * (k % BRANCHES)) % RING_VALUES] = values[k];
    this.emptyAtGroup = ++this.group + LONGEST_DELAY / GROUP_VALUES;
    this.giveComplete(RUN_GROUPS);
  }

  /** Nothing has arrived before this group. Infinity gives all that is held. */
  eraseUntil(group: number): void {
    this.group = Math.max(this.group, Math.min(group, this.emptyAtGroup));
    this.giveComplete(this.group === this.emptyAtGroup ? 1 : RUN_GROUPS);
    if (this.empty) this.group = this.givenGroups = this.emptyAtGroup = 0;
  }

  private giveComplete(leastGroups: number): void {
    while (this.group - this.givenGroups >= leastGroups) {
      const start = (this.givenGroups * GROUP_VALUES) % RING_VALUES;
      const groups = Math.min(RUN_GROUPS, this.group - this.givenGroups);
      const values = this.ring.subarray(start, start + groups * GROUP_VALUES);
      this.give(values, this.givenGroups);
      values.fill(0);
      this.givenGroups += values.length / GROUP_VALUES;
    }
  }
}
