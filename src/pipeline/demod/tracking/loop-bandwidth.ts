import { clamp } from '../../../common/units.js';
import { addressOf, type Address, type Workspace } from '../../kernels/workspace.js';

// The statistics that the kernels keep: see `observeError`.
const [POLE, CORRELATION, ENERGY, BLOCKS] = [0, 2, 3, 4];
/** The errors are judged after this many of the loop's time constants, or once they are clearly correlated. */
const JUDGED_TIME_CONSTANTS = 32;
/** Scores are in standard deviations. White errors give 0, a loop that is wider than it need be down to −1.6. */
const CLEAR_SCORE = 4;
/** Without a signal the score says nothing, and this bias lets the loop narrow. */
const NEUTRAL_SCORE = 0.6;
const LOG_STEP_A_SCORE = 0.12;

export interface LoopGains {
  phaseGain: number;
  frequencyGain: number;
}

/** The gains of a critically damped second-order loop that is closed once a block. `bandwidth` is in symbol rates. */
function loopGains(bandwidth: number, blockSymbols: number): LoopGains {
  const natural = (bandwidth * blockSymbols) / 1.25;
  const divisor = (1 + natural) ** 2;
  return { phaseGain: (4 * natural) / divisor, frequencyGain: (4 * natural ** 2) / divisor / blockSymbols };
}

/**
 * Sets a carrier loop's bandwidth by the phase noise that it meets. The errors of the best loop are white (Mehra,
 * 1970); those of one that is too narrow keep their sign from block to block. So the bandwidth follows the correlation
 * of each error with those before, which is the gradient of their variance (Benveniste's adaptive step size).
 */
export class LoopBandwidth {
  readonly statisticsAddress: Address;
  /** The bandwidth over the one for a clean signal, which it never goes below. */
  widening = 1;
  private readonly statistics: Float64Array;

  constructor(workspace: Workspace) {
    this.statistics = workspace.allocate(Float64Array, 5);
    this.statisticsAddress = addressOf(this.statistics);
  }

  /** The gains from now on. `bandwidth` is the one for a clean signal, in symbol rates. */
  gains(bandwidth: number, blockSymbols: number): LoopGains {
    const { phaseGain, frequencyGain } = loopGains(bandwidth * this.widening, blockSymbols);
    this.statistics[POLE] = 1 - phaseGain;
    // Phase noise is no reason to doubt the frequency as much, and an overdamped loop slips less.
    return { phaseGain, frequencyGain: frequencyGain / this.widening ** 0.75 };
  }

  /** Returns true if `widening` has changed. */
  adapt(mostWidening: number): boolean {
    const { statistics, widening } = this;
    const score = statistics[CORRELATION] / Math.sqrt(statistics[ENERGY]);
    if (!(score > CLEAR_SCORE || statistics[BLOCKS] * (1 - statistics[POLE]) > JUDGED_TIME_CONSTANTS)) return false;
    const step = Math.exp(LOG_STEP_A_SCORE * (Math.min(score || 0, 2 * CLEAR_SCORE) - NEUTRAL_SCORE));
    this.widening = clamp(widening * step, 1, Math.max(1, mostWidening));
    statistics.fill(0, CORRELATION);
    return this.widening !== widening;
  }

  clear(): void {
    this.widening = 1;
    this.statistics.fill(0, POLE + 1);
  }
}
