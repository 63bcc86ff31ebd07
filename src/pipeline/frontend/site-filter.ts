import type { SiteFindings } from '../../common/site.js';
import { fromDecibels, roundTo, toDecibels } from '../../common/units.js';
import type { ReceiverContext } from '../mode.js';
import type { SampleBlock } from '../sample-block.js';
import { Blanker } from './blanker.js';
import { Notch } from './notch.js';
import { WatchedBand } from './watched-band.js';

/** Half the width of a signal of any roll-off, in symbol rates. */
const HALF_WIDTH = 1;
/** A line this near to a decoded signal's carrier, in symbol rates, is that carrier's residue. */
const CARRIER_TOLERANCE = 0.002;
/** A tone with this share of the power in the channel can capture a demodulator's loops. */
const CAPTURING_SHARE = 0.2;
const ALL_SHARE = 0.995;

/** The blanker and the notch that stand in front of every mode, and what they have found. */
export class SiteFilter {
  readonly blanker: Blanker;
  readonly notch: Notch;
  private readonly band = new WatchedBand();
  private carrierHz = Infinity;
  private mayBeCaptured = false;

  constructor(private readonly context: ReceiverContext) {
    this.blanker = new Blanker(context, this.band);
    this.notch = new Notch(context, this.band, this.blanker);
  }

  /** Whether the input is tones and nothing else. A demodulator may lock to the rounding that is left of them. */
  get leavesNothing(): boolean {
    const power = this.notch.cancelled.reduce((sum, tone) => sum + tone.power, 0);
    return power > ALL_SHARE * fromDecibels(this.context.meter.levelDbfs ?? 0);
  }

  /** Where the mode expects its carrier, and where it has one, as it sees them: without the predicted Doppler shift. */
  listenAt(centreHz: number | null, carrierHz: number | null, decoding: boolean): void {
    const { band } = this;
    const { bursts, tuning, symbolRate, sampleRate, format } = this.context;
    const dopplerHz = tuning.dopplerHz ?? 0;
    const foundHz = decoding ? carrierHz : null;
    const expectedHz = format === 'rf32' ? Math.abs(centreHz ?? 0) : (centreHz ?? 0);
    band.decoding = decoding;
    if (foundHz !== null) this.carrierHz = foundHz + dopplerHz;
    if (bursts) {
      const reachHz = format === 'rf32' && centreHz === null ? sampleRate : bursts.reachHz;
      band.centreHz = expectedHz + dopplerHz;
      band.halfWidthHz = HALF_WIDTH * symbolRate + reachHz;
    } else {
      band.centreHz = (foundHz ?? expectedHz) + dopplerHz;
      band.halfWidthHz = HALF_WIDTH * symbolRate;
      band.searchHz = foundHz === null ? Math.min(tuning.widestSearchHz, sampleRate) : 0;
    }
  }

  /**
   * Changes the block in place. Returns true if the mode should acquire again: a continuous mode's loops may have
   * settled on a tone that is now out. That waits while it is `holding` a lock that may yet prove good.
   */
  cancelTones(block: SampleBlock, holding: boolean): boolean {
    const newPower = this.notch.process(block);
    const { bursts, meter, symbolRate, sampleRate } = this.context;
    if (newPower > 0 && !bursts)
      this.mayBeCaptured ||=
        newPower > (CAPTURING_SHARE * fromDecibels(meter.levelDbfs ?? 0) * symbolRate) / sampleRate;
    // This block still has the start of a new tone in it.
    const again = this.mayBeCaptured && !holding && newPower === 0;
    if (again || this.band.decoding) this.mayBeCaptured = false;
    return again;
  }

  /** `shiftHz` is where the tuned frequency lies in the samples. */
  findings(shiftHz: number): Pick<SiteFindings, 'sparks' | 'tones'> {
    const tones = this.notch.cancelled
      .filter(({ hertz }) => Math.abs(hertz - this.carrierHz) > CARRIER_TOLERANCE * this.context.symbolRate)
      .map(({ hertz, power }) => ({ offsetHz: roundTo(hertz - shiftHz, 1), levelDbfs: roundTo(toDecibels(power), 1) }));
    return { sparks: this.blanker.meter.findings(), tones };
  }
}
