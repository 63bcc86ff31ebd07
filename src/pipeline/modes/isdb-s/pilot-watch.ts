import type { CarrierEstimate } from '../../demod/tracking/carrier-search.js';
import { Fourier, phaseOfLine } from '../../dsp/fourier.js';
import type { PlanarQueue } from '../../dsp/planar.js';
import { BLOCK_DATA_SYMBOLS, BLOCK_PILOTS, BLOCK_SYMBOLS, HEADER_SYMBOLS, PILOT_BITS } from './format.js';

/** Of the CUSUM test, in standard deviations of a group's angle. Noise passes it once in about 10⁵ groups. */
const [ALLOWANCE, ALARM] = [1, 5];
/** On a strong signal, that deviation counts as no less than 2°. */
const LEAST_DEVIATION_TURNS = 2 / 360;
/** After an alarm the frequency is measured for this many blocks, and is then good enough for the narrowest loop. */
const WATCHED_BLOCKS = 64;
/** The line has at least this share of the power that the pilots would give it. */
const LEAST_LINE_SHARE = 0.5;
/** In standard deviations of the frequency. */
const CLEAR_STEP = 4;

/**
 * Notices by the pilots that the loop is astray, with Page's CUSUM test. It then fits a carrier to all the pilots that
 * follow, group by group, which shows whether the frequency has stepped, and ever more exactly by how much.
 */
export class PilotWatch {
  /** Es/N0, as a ratio. */
  snr = 1;
  private readonly fourier = new Fourier(4 * WATCHED_BLOCKS);
  private leading = 0;
  private lagging = 0;
  /** The loop's frequency at the alarm, and how much has come since. A header counts as a block with no pilots. */
  private since: { turnsPerSymbol: number; symbols: number; blocks: number; pilots: number; stepped: boolean } | null =
    null;

  constructor(private readonly groupBlocks: number) {}

  clear(): void {
    this.leading = this.lagging = 0;
    this.since = null;
  }

  /** Takes the angle of a group's pilots behind the loop. True if the loop is astray. */
  observe(errorTurns: number, loopTurnsPerSymbol: number): boolean {
    const error = errorTurns / Math.max(LEAST_DEVIATION_TURNS, this.deviationTurns(this.groupBlocks * BLOCK_PILOTS));
    this.leading = Math.max(0, this.leading + error - ALLOWANCE);
    this.lagging = Math.max(0, this.lagging - error - ALLOWANCE);
    if (Math.max(this.leading, this.lagging) < ALARM) return false;
    this.leading = this.lagging = 0;
    if (!this.since) {
      this.fourier.input.fill(0);
      this.since = { turnsPerSymbol: loopTurnsPerSymbol, symbols: 0, blocks: 0, pilots: 0, stepped: false };
    }
    return true;
  }

  /** Takes a frame's group at the head of the queue. While a step is being measured, it returns the group's carrier. */
  findStep(symbols: PlanarQueue, group: number, loopTurnsPerSymbol: number): CarrierEstimate | null {
    const { since, fourier } = this;
    if (!since) return null;
    // The loop moves further than the pilots can tell only when the mixer takes over some of the frequency.
    if (since.blocks >= WATCHED_BLOCKS || Math.abs(loopTurnsPerSymbol - since.turnsPerSymbol) > 1 / BLOCK_SYMBOLS)
      return (this.since = null);
    if (group === 0) [since.symbols, since.blocks] = [since.symbols + HEADER_SYMBOLS, since.blocks + 1];
    const [firstSymbol, firstBlock] = [since.symbols, since.blocks];
    for (let n = 0; n < this.groupBlocks * BLOCK_PILOTS; n++) {
      const block = Math.floor(n / BLOCK_PILOTS);
      const place = block * BLOCK_SYMBOLS + BLOCK_DATA_SYMBOLS + (n % BLOCK_PILOTS);
      const bit = PILOT_BITS[group * this.groupBlocks * BLOCK_PILOTS + n];
      const [x, y] = [symbols.i[symbols.head + place], symbols.q[symbols.head + place]];
      const angle = 2 * Math.PI * (since.turnsPerSymbol * (firstSymbol + place) + bit / 2);
      fourier.input[2 * (firstBlock + block)] += x * Math.cos(angle) + y * Math.sin(angle);
      fourier.input[2 * (firstBlock + block) + 1] += y * Math.cos(angle) - x * Math.sin(angle);
    }
    since.symbols += this.groupBlocks * BLOCK_SYMBOLS;
    since.blocks += this.groupBlocks;
    since.pilots += this.groupBlocks * BLOCK_PILOTS;

    fourier.transform();
    const line = fourier.peak();
    if (!(line.power > (LEAST_LINE_SHARE * since.pilots ** 2 * this.snr) / (1 + this.snr))) return (this.since = null);
    const blocks = since.pilots / BLOCK_PILOTS;
    since.stepped ||= Math.abs(line.turns) > (CLEAR_STEP * Math.sqrt(12) * this.deviationTurns(since.pilots)) / blocks;
    if (!since.stepped) return null;
    const headBlocks = firstBlock - (BLOCK_DATA_SYMBOLS + (BLOCK_PILOTS - 1) / 2) / BLOCK_SYMBOLS;
    const lineTurns = phaseOfLine(fourier.input, since.blocks, line.turns) + line.turns * headBlocks;
    return {
      phaseTurns: (lineTurns + since.turnsPerSymbol * firstSymbol) % 1,
      turnsPerSymbol: since.turnsPerSymbol + line.turns / BLOCK_SYMBOLS,
    };
  }

  /** Of the angle of this many pilots. */
  private deviationTurns(pilots: number): number {
    return 1 / (2 * Math.PI * Math.sqrt(2 * this.snr * pilots));
  }
}
