import { countOnes, parityOf } from '../../fec/bits.js';
import { MONO_CHANNELS, SUPERFRAMES_A_CYCLE as CYCLE, TYPE_SUPERFRAMES } from './format.js';
import type { SuperframeListener } from './service-sync.js';

/** The misfit of earlier cycles fades by this, so that a jump in the cycle is followed. */
const MISFIT_DECAY = 0.5;

/** Each bit of a byte in a nibble of its own, so that one addition counts all eight. */
const SPREAD_BITS = Int32Array.from({ length: 256 }, (_, byte) => parseInt(byte.toString(2), 16));

/** A cycle's superframes in their proper order. Null for one that was not received. */
export type Cycle = (Uint8Array | null)[];

/**
 * Gathers superframes into cycles. The superframe of zeros marks the place, but with few channels in use the type
 * bytes are nearly all zeros too, so the whole cycle is fitted: seven superframes alike, and then zeros.
 */
export class ServiceCycle implements SuperframeListener {
  private readonly superframes = Array.from({ length: CYCLE }, () => new Uint8Array(MONO_CHANNELS));
  private readonly misfits = new Float64Array(CYCLE);
  private received = 0;

  constructor(private readonly onCycle: (cycle: Cycle) => void) {}

  push(bytes: Uint8Array): void {
    this.superframes[this.received++].set(bytes);
    if (this.received < CYCLE) return;
    this.misfits.forEach(
      (misfit, start) => (this.misfits[start] = MISFIT_DECAY * misfit + this.misfitOf(this.cycleFrom(start))),
    );
    const [best, second] = this.misfits.toSorted();
    if (second - best > 1 + Math.sqrt(best) / 2) this.onCycle(this.cycleFrom(this.misfits.indexOf(best)));
    this.received = 0;
  }

  interrupt(): void {
    this.misfits.fill(0);
    this.received = 0;
  }

  /** The best reading of a cycle that was cut short, or null if no type bytes are in it. */
  partialCycle(): Cycle | null {
    const cycles = Array.from({ length: CYCLE }, (_, start) => this.cycleFrom(start));
    const typesIn = (cycle: Cycle): Uint8Array[] => cycle.slice(0, TYPE_SUPERFRAMES).filter((bytes) => bytes !== null);
    const isPlausible = (bytes: Uint8Array): boolean =>
      bytes.some((byte) => byte !== 0) &&
      bytes.filter((byte) => parityOf(byte) === 1 || (byte & 6) === 6).length <= MONO_CHANNELS / 8;
    const candidates = cycles.filter((cycle) => typesIn(cycle).length > 0 && typesIn(cycle).every(isPlausible));
    return (
      candidates.sort((a, b) => this.misfitOf(a) - this.misfitOf(b) || typesIn(b).length - typesIn(a).length)[0] ?? null
    );
  }

  private cycleFrom(start: number): Cycle {
    return this.superframes.map((_, n) =>
      (start + n) % CYCLE < this.received ? this.superframes[(start + n) % CYCLE] : null,
    );
  }

  /** How many bits must be wrong, at the least, if this is the cycle's order. */
  private misfitOf(cycle: Cycle): number {
    const types = cycle.slice(0, TYPE_SUPERFRAMES).filter((bytes) => bytes !== null);
    let misfit = 0;
    let anyInUse = false;
    for (let channel = 0; channel < MONO_CHANNELS; channel++) {
      misfit += countOnes(cycle[TYPE_SUPERFRAMES]?.[channel] ?? 0);
      let counts = 0;
      for (const bytes of types) counts += SPREAD_BITS[bytes[channel]];
      for (; counts !== 0; counts >>>= 4) {
        const ones = counts & 15;
        misfit += Math.min(ones, types.length - ones);
        anyInUse ||= 2 * ones > types.length;
      }
    }
    // Blank names can pass for a cycle in which no channel is in use.
    return anyInUse ? misfit : misfit + 4 * TYPE_SUPERFRAMES;
  }
}
