import { clamp } from '../../../common/units.js';
import type { WindowShape } from './window-spectrum.js';

/** Cells across one symbol rate. The floor is the least power in any run of half as many. */
const CELLS = 8;
/** The floor is looked for this many symbol rates either way. */
const FLOOR_REACH = 3;
/** In symbol rates. In a narrower band, too little noise lies beside a signal to compare it with. */
const LEAST_BAND = 2.4;
/** The weakest signal that can be decoded has 1.45 times the floor. Noise passes this in about one band of twenty. */
const LEAST_RATIO = 1.2;

/** Tells by their power which bands hold only noise, at far less cost than looking for a carrier in them. */
export class BandScreen {
  private readonly width: number;
  /** Running sums of the cells, the first of which begins at `firstBin`. */
  private sums: number[] = [];
  private firstBin = 0;

  constructor(private readonly shape: WindowShape) {
    this.width = Math.round(shape.symbols / CELLS);
  }

  /** For carriers between these bins. */
  measure(powers: Float32Array, lowest: number, highest: number): void {
    const { width, shape } = this;
    const mask = shape.samples - 1;
    // Far enough to pass the skirt of a signal at either end.
    const margin = (shape.symbols * (1 + shape.rollOff)) / 2 + (width * CELLS) / 4;
    this.firstBin = Math.round(Math.max(lowest - margin, shape.real ? 0 : -Infinity));
    const cells = Math.floor(
      (Math.min(highest + margin, shape.real ? shape.samples / 2 : Infinity) - this.firstBin) / width,
    );
    this.sums = [0];
    for (let cell = 0, bin = this.firstBin, sum = 0; cell < cells; cell++) {
      for (const end = bin + width; bin < end; bin++) sum += powers[bin & mask];
      this.sums.push(sum);
    }
  }

  mayHoldSignal(centreBin: number): boolean {
    const { sums, shape } = this;
    if (shape.samples / (shape.real ? 2 : 1) < LEAST_BAND * shape.symbols) return true;
    const middle = clamp(Math.round((centreBin - this.firstBin) / this.width), CELLS / 2, sums.length - 1 - CELLS / 2);
    const last = Math.min(sums.length - 1, middle + FLOOR_REACH * CELLS) - CELLS / 2;
    let floor = Infinity;
    for (let cell = Math.max(0, middle - FLOOR_REACH * CELLS); cell <= last; cell++)
      floor = Math.min(floor, sums[cell + CELLS / 2] - sums[cell]);
    return sums[middle + CELLS / 2] - sums[middle - CELLS / 2] > LEAST_RATIO * 2 * floor;
  }
}
