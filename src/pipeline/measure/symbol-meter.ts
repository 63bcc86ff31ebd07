import { Average } from '../dsp/average.js';
import { esn0DbOf, signalShareOf } from './esn0.js';

/** Moments are turned into ratios over this many symbols, few enough that a fading level does not read as noise. */
const GROUP_SYMBOLS = 2048;
const EYE_MEMORY_GROUPS = 8;

/** Es/N0 and the clock's lock detector, from the power of the symbols and of the points between them. */
export class SymbolMeter {
  private readonly kurtosis: Average;
  private readonly recentKurtosis = new Average(4);
  private readonly eye = new Average(EYE_MEMORY_GROUPS);
  private count = 0;
  private power = 0;
  private powerSquared = 0;
  private midPower = 0;

  constructor(
    private readonly rollOff: number,
    memorySymbols: number,
  ) {
    this.kurtosis = new Average(Math.max(4, memorySymbols / GROUP_SYMBOLS));
  }

  get esn0Db(): number | null {
    return this.kurtosis.known ? esn0DbOf(signalShareOf(this.kurtosis.value)) : null;
  }

  /** Follows a fade faster than `esn0Db` does, and is noisier. */
  get signalShare(): number {
    return this.recentKurtosis.known ? signalShareOf(this.recentKurtosis.value) : 0.75;
  }

  /** On time, a clean signal has rollOff / 2 less power between its symbols than at them; noise has the same. */
  get clockLocked(): boolean {
    return !this.eye.known || this.eye.value > this.rollOff / 20;
  }

  /** Takes sums over `count` symbols. */
  add(count: number, power: number, powerSquared: number, midPower: number): void {
    this.count += count;
    this.power += power;
    this.powerSquared += powerSquared;
    this.midPower += midPower;
    if (this.count < GROUP_SYMBOLS) return;
    const heard = this.power > 0;
    const kurtosis = heard ? Math.min(3, (this.count * this.powerSquared) / this.power ** 2) : 2;
    this.kurtosis.add(kurtosis);
    this.recentKurtosis.add(kurtosis);
    this.eye.add(heard ? Math.max(-1, 1 - this.midPower / this.power) : 0);
    this.count = this.power = this.powerSquared = this.midPower = 0;
  }

  clear(): void {
    this.count = this.power = this.powerSquared = this.midPower = 0;
    for (const average of [this.kurtosis, this.recentKurtosis, this.eye]) average.clear();
  }
}
