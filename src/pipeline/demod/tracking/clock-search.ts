import { addressOf, type Workspace } from '../../kernels/workspace.js';
import { Fourier, phaseOfLine } from '../../dsp/fourier.js';
import { allocateFloats, type Placed, type PlanarQueue } from '../../dsp/planar.js';
import type { PolyphaseFilter, PolyphaseKernels } from '../../dsp/polyphase-filter.js';

export interface ClockEstimate {
  /** The filter position of the first symbol. */
  position: number;
  samplesPerSymbol: number;
  /** The gain that gives the symbols unit power. */
  gain: number;
}

const SEGMENT_SYMBOLS = 128;
export const LARGEST_CLOCK_OFFSET = 1000e-6;
/** The line's power over that of the noise beside it. Noise alone reaches this about once in ten thousand tries. */
const DETECTION_RATIO = 12;
/** A line shallower than this is the filter's own ripple on a bare carrier. */
const LEAST_DEPTH = 0.002;
/** Each quarter of the window must show this much of the line's mean strength. */
const LEAST_QUARTER_SHARE = 0.35;

/**
 * Finds the symbol clock in one step. The matched filter's output power swings at the symbol rate whatever the
 * carrier does (Oerder and Meyr); how that swing's phase moves from segment to segment gives the rate.
 */
export class ClockSearch {
  private readonly segments: number;
  private readonly fourier: Fourier;
  private readonly scratch: Placed;
  private readonly powers: Float32Array;
  private readonly kernels: PolyphaseKernels;

  /** `symbols` is a power of two. */
  constructor(
    workspace: Workspace,
    private readonly filter: PolyphaseFilter,
    private readonly samplesPerSymbol: number,
    symbols: number,
  ) {
    this.segments = symbols / SEGMENT_SYMBOLS;
    this.fourier = new Fourier(8 * this.segments);
    this.kernels = workspace.kernels('polyphase');
    this.powers = workspace.allocate(Float32Array, 4);
    this.scratch = allocateFloats(workspace, 4 * SEGMENT_SYMBOLS);
  }

  find(samples: PlanarQueue<Int16Array>): ClockEstimate | null {
    const { segments, fourier, samplesPerSymbol } = this;
    let [meanPower, swingPower] = [0, 0];
    for (let segment = 0; segment < segments; segment++) {
      const [first, second, third, fourth] = this.quarterPowers(samples, segment);
      fourier.input[2 * segment] = first - third;
      fourier.input[2 * segment + 1] = second - fourth;
      swingPower += (first - third) ** 2 + (second - fourth) ** 2;
      meanPower += (first + second + third + fourth) / 4 / segments;
    }
    fourier.transform();
    const line = fourier.peak(LARGEST_CLOCK_OFFSET * SEGMENT_SYMBOLS);
    const noisePower = swingPower - line.power / segments;
    // The mean power is P + D·cos 2π(t − timing), so the differences above come to 2·D.
    const depth = Math.sqrt(line.power) / segments / 2;
    if (!(line.power > DETECTION_RATIO * noisePower && depth > LEAST_DEPTH * meanPower)) return null;

    // The phase is that of the first segment's middle.
    const phaseTurns = phaseOfLine(fourier.input, segments, line.turns);
    if (!this.fillsWindow(phaseTurns, line.turns, 2 * depth)) return null;
    const timing = phaseTurns - line.turns / 2;
    return {
      position: (timing - Math.floor(timing)) * samplesPerSymbol,
      samplesPerSymbol: samplesPerSymbol * (1 + line.turns / SEGMENT_SYMBOLS),
      gain: 1 / Math.sqrt(meanPower + depth),
    };
  }

  /** A signal that starts or breaks within the window gives a rate too rough for the loop. The next try will do. */
  private fillsWindow(phaseTurns: number, stepTurns: number, amplitude: number): boolean {
    const { segments, fourier } = this;
    const quarters = [0, 0, 0, 0];
    for (let segment = 0; segment < segments; segment++) {
      const angle = 2 * Math.PI * (phaseTurns + segment * stepTurns);
      quarters[Math.floor((4 * segment) / segments)] +=
        fourier.input[2 * segment] * Math.cos(angle) + fourier.input[2 * segment + 1] * Math.sin(angle);
    }
    return Math.min(...quarters) > (LEAST_QUARTER_SHARE * amplitude * segments) / 4;
  }

  /** A segment's mean power at 0, ¼, ½ and ¾ of the nominal symbol. */
  private quarterPowers(samples: PlanarQueue<Int16Array>, segment: number): Float32Array {
    const { i, q } = this.scratch;
    this.filter.run(
      samples,
      segment * SEGMENT_SYMBOLS * this.samplesPerSymbol,
      this.samplesPerSymbol / 4,
      1,
      this.scratch,
      0,
      i.length,
    );
    this.kernels.sumPowersByFours(addressOf(i), addressOf(q), i.length, 1 / SEGMENT_SYMBOLS, addressOf(this.powers));
    return this.powers;
  }
}
