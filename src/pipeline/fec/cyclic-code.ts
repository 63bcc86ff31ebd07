/** A binary cyclic code, such as a BCH code, shortened or not. Place 0 is the first bit sent, the highest power. */
export class CyclicCode {
  readonly parityBits: number;
  /** The syndrome of an error in each place. That of a word is the sum over its ones. */
  readonly syndromes: Uint32Array;

  constructor(
    readonly length: number,
    private readonly generator: number,
  ) {
    this.parityBits = 31 - Math.clz32(generator);
    this.syndromes = new Uint32Array(length);
    for (let place = length - 1, power = 1; place >= 0; place--) {
      this.syndromes[place] = power;
      power <<= 1;
      if (power >> this.parityBits) power ^= generator;
    }
  }

  /** Divides in `width` more bits of data. Starting from 0, the remainder after the last is the parity. */
  extendParity(remainder: number, data: number, width: number): number {
    for (let bit = width - 1; bit >= 0; bit--) {
      remainder = (remainder << 1) ^ (((data >> bit) & 1) << this.parityBits);
      remainder ^= this.generator & -(remainder >> this.parityBits);
    }
    return remainder;
  }

  /** Calls back with every pattern of 1 to `most` errors. The array of places is reused. */
  forEachErrorPattern(most: number, visit: (syndrome: number, places: readonly number[]) => void): void {
    const places: number[] = [];
    const extend = (syndrome: number, from: number): void => {
      for (let place = from; place < this.length; place++) {
        places.push(place);
        visit(syndrome ^ this.syndromes[place], places);
        if (places.length < most) extend(syndrome ^ this.syndromes[place], place + 1);
        places.pop();
      }
    };
    extend(0, 0);
  }
}
