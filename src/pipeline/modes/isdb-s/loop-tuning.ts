import { clamp } from '../../../common/units.js';
import { SYMBOL_SCALE } from '../../demod/tracking/carrier-loop.js';
import { LoopBandwidth, type LoopGains } from '../../demod/tracking/loop-bandwidth.js';
import type { ReceiverContext } from '../../mode.js';
import { BLOCK_PILOTS, BLOCK_SYMBOLS, WORD_SYMBOLS } from './format.js';

/** How many of a block's data symbols the loop looks at: on a clean signal, and under phase noise. */
const [FEW_DECISIONS, ALL_DECISIONS] = [96, 200];
/** Below this Es/N0, 9 dB, decisions on eight phases tell next to nothing. */
const LEAST_DECIDING_SNR = 8;
/** On a clean signal the loop is as wide as keeps its jitter at (1.1°)², within these limits in symbol rates. */
const JITTER_VARIANCE = 3.7e-4;
const [NARROWEST, WIDEST] = [4e-5, 4e-4];
/** Here nearly all of a block's error is corrected at once. */
const WIDEST_UNDER_PHASE_NOISE = 3.6e-3;
/** A loop that has widened by this much has met phase noise, and more work on each block is worth its cost. */
const PHASE_NOISE_WIDENING = 1.5;
/** A loop on the pilots alone corrects this share of each block's error, which suits phase noise that causes slips. */
const PILOT_PHASE_GAIN = 0.6;

/** What turns the sums of the pilots' and the decisions' errors into turns, and those into corrections. */
export interface Weights extends LoopGains {
  pilot: number;
  data: number;
  decisions: number;
}

/** Sets the carrier loop's weights and gains by the Es/N0 and the phase noise. */
export class LoopTuning {
  readonly bandwidth: LoopBandwidth;
  weights: Weights = { pilot: 0, data: 0, decisions: 0, phaseGain: 0, frequencyGain: 0 };
  /** The share of a header's error that is corrected. */
  headerShare = 0;
  private signalShare = 0.5;
  private cleanBandwidth = WIDEST;

  constructor(
    private readonly context: ReceiverContext,
    private readonly fixedHz: number | undefined,
  ) {
    this.bandwidth = new LoopBandwidth(context.workspace);
  }

  get adaptive(): boolean {
    return this.fixedHz === undefined;
  }

  get noisyPhase(): boolean {
    return this.bandwidth.widening > PHASE_NOISE_WIDENING;
  }

  /** Es/N0, as a ratio. */
  get snr(): number {
    return this.signalShare / (1 - this.signalShare);
  }

  start(signalShare: number): void {
    this.bandwidth.clear();
    this.follow(signalShare);
  }

  follow(signalShare: number): void {
    this.signalShare = clamp(signalShare, 0.3, 0.999);
    this.weigh();
  }

  adapt(): void {
    if (this.adaptive && this.bandwidth.adapt(WIDEST_UNDER_PHASE_NOISE / this.cleanBandwidth)) this.weigh();
  }

  pilotsAlone(): Weights {
    const pilot = 1 / (2 * Math.PI * BLOCK_PILOTS * SYMBOL_SCALE * Math.sqrt(this.signalShare));
    return { pilot, data: 0, decisions: 0, phaseGain: PILOT_PHASE_GAIN, frequencyGain: 0 };
  }

  /** Weighs pilots and decisions by what each tells of the phase (its inverse variance), and sets the bandwidth. */
  private weigh(): void {
    const { snr, fixedHz } = this;
    // Each symbol that noise carries over a boundary, 22.5° away, pulls the wrong way.
    const densityAtBoundary =
      Math.sqrt(snr / Math.PI) * Math.cos(Math.PI / 8) * Math.exp(-snr * Math.sin(Math.PI / 8) ** 2);
    const slope = snr < LEAST_DECIDING_SNR ? 0 : 1 - (Math.PI / 2) * densityAtBoundary;
    const informationOf = (decisions: number): number => 2 * snr * (BLOCK_PILOTS + decisions * slope ** 2);
    this.cleanBandwidth =
      fixedHz === undefined
        ? clamp((JITTER_VARIANCE * informationOf(FEW_DECISIONS)) / (2 * BLOCK_SYMBOLS), NARROWEST, WIDEST)
        : fixedHz / this.context.symbolRate;
    const gains = this.bandwidth.gains(this.cleanBandwidth, BLOCK_SYMBOLS);
    const decisions = this.noisyPhase ? ALL_DECISIONS : FEW_DECISIONS;
    const information = informationOf(decisions);
    const pilot = (2 * snr) / information / (2 * Math.PI * SYMBOL_SCALE * Math.sqrt(this.signalShare));
    const headerGain = (gains.phaseGain * 2 * snr * 2 * WORD_SYMBOLS) / information;
    this.weights = { pilot, data: pilot * slope, decisions, ...gains };
    this.headerShare = headerGain / (1 + headerGain);
  }
}
