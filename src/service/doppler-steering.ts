/** A Doppler shift and its rate, as shares of the frequency. */
export interface RelativeDoppler {
  shift: number;
  perSecond: number;
}

export const NO_DOPPLER: RelativeDoppler = { shift: 0, perSecond: 0 };

/** An error is made up over this time. */
const CATCH_UP_SECONDS = 4;
/** A larger error, 1 kHz at 435 MHz, is another pass or a jump of the clock, and is made up at once. */
const LARGEST_STEERED_ERROR = 2.3e-6;

/**
 * Joins predictions, which come by the wall clock, into a curve without steps in the time of the samples. Samples
 * arrive in bursts, so taking each prediction as it is would shake a slow signal by several hertz.
 */
export class DopplerSteering {
  private course = { ...NO_DOPPLER, seconds: 0 };

  at(seconds: number): RelativeDoppler {
    const { shift, perSecond, seconds: since } = this.course;
    return { shift: shift + perSecond * (seconds - since), perSecond };
  }

  /** Without a prediction, the shift stays where it is, so that a signal still heard after its pass is not disturbed. */
  follow(predicted: RelativeDoppler | null, seconds: number): void {
    const { shift } = this.at(seconds);
    const error = (predicted?.shift ?? shift) - shift;
    const steered = { shift, perSecond: (predicted?.perSecond ?? 0) + error / CATCH_UP_SECONDS };
    this.course = { ...(predicted && Math.abs(error) > LARGEST_STEERED_ERROR ? predicted : steered), seconds };
  }
}
