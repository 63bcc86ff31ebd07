import { fromDecibels } from '../../common/units.js';
import type { Planar } from '../dsp/planar.js';
import { lowPass } from '../dsp/pulses.js';
import type { Random } from './random.js';

/** A reflection: the signal again, later and weaker. */
export interface Echo {
  delaySymbols: number;
  /** Against the direct signal. */
  levelDb: number;
  phaseDegrees?: number;
}

/** A free-running oscillator's, which falls by 20 dB a decade through this point. */
export interface PhaseNoise {
  dbcPerHz: number;
  atHz: number;
}

/** The delay is made by a windowed sinc of this many taps. */
const DELAY_TAPS = 16;

/** Adds an echo, and keeps the signal's mean power. The signal comes out half the delay filter's length late. */
export class EchoPath {
  private held: Planar = { i: new Float32Array(0), q: new Float32Array(0) };

  apply({ i, q }: Planar, count: number, echo: Echo, samplesPerSymbol: number): void {
    const delay = echo.delaySymbols * samplesPerSymbol;
    const whole = Math.floor(delay);
    const history = whole + DELAY_TAPS + 1;
    const taps = Float64Array.from({ length: DELAY_TAPS + 1 }, (_, k) =>
      lowPass(k - DELAY_TAPS / 2 - (delay - whole), 0.5, DELAY_TAPS + 1),
    );
    const [x, y] = [joined(this.held.i, history, i, count), joined(this.held.q, history, q, count)];
    const [ratio, angle] = [fromDecibels(echo.levelDb), ((echo.phaseDegrees ?? 0) * Math.PI) / 180];
    const [cos, sin] = [Math.sqrt(ratio) * Math.cos(angle), Math.sqrt(ratio) * Math.sin(angle)];
    const gain = 1 / Math.sqrt(1 + ratio);
    for (let n = 0; n < count; n++) {
      let lateI = 0;
      let lateQ = 0;
      for (let k = 0; k <= DELAY_TAPS; k++) {
        lateI += taps[k] * x[history + n - whole - k];
        lateQ += taps[k] * y[history + n - whole - k];
      }
      i[n] = gain * (x[history + n - DELAY_TAPS / 2] + lateI * cos - lateQ * sin);
      q[n] = gain * (y[history + n - DELAY_TAPS / 2] + lateI * sin + lateQ * cos);
    }
    this.held = { i: x, q: y };
  }
}

/** The last `history` values of `before`, then the first `count` of `after`. */
function joined(before: Float32Array, history: number, after: Float32Array, count: number): Float32Array {
  const both = new Float32Array(history + count);
  both.set(before.subarray(-history), Math.max(0, history - before.length));
  both.set(after.subarray(0, count), history);
  return both;
}

/** A random walk of phase (a Wiener process), whose spectrum is σ²·sampleRate / (2πf)² for steps of variance σ². */
export class PhaseWalk {
  private radians = 0;

  constructor(private readonly random: Random) {}

  apply({ i, q }: Planar, count: number, { dbcPerHz, atHz }: PhaseNoise, sampleRate: number): void {
    // Uniform steps are cheaper than Gaussian ones, and add up to the same.
    const reach = 2 * Math.PI * atHz * Math.sqrt((3 * fromDecibels(dbcPerHz)) / sampleRate);
    for (let n = 0; n < count; n++) {
      this.radians += this.random.uniform(-reach, reach);
      const cos = Math.cos(this.radians);
      const sin = Math.sin(this.radians);
      const x = i[n];
      i[n] = x * cos - q[n] * sin;
      q[n] = x * sin + q[n] * cos;
    }
  }
}
