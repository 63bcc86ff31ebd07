/** Where in the samples the receiver has its signal, or expects it. The chain keeps it up to date. */
export class WatchedBand {
  centreHz = 0;
  /** What lies this near to the centre gets into the receiver. */
  halfWidthHz = 0;
  /** How much further a search in progress may go. */
  searchHz = 0;
  /** Whether blocks have passed their checks of late. */
  decoding = false;

  holds(hertz: number, marginHz = 0): boolean {
    return Math.abs(hertz - this.centreHz) <= this.halfWidthHz + marginHz;
  }
}
