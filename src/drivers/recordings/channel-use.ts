import FFT from 'fft.js';
import type { Downmix } from './encoding.js';

/** I and Q each bring noise of their own, so their weaker principal axis holds more than this share of the stronger. */
const LARGEST_AUDIO_AXIS_RATIO = 0.05;
/** No bin counts for more than the one at this quantile, so that hum or DC does not decide. */
const LEVELLED_QUANTILE = 0.99;
/** The power below a half and a quarter of the median frequency. A flat spectrum has 25% and 12.5% there. */
const LEAST_BASEBAND_SHARES = [
  { below: 1 / 2, share: 0.12 },
  { below: 1 / 4, share: 0.03 },
];
/** Shaped BPSK has about 1.5, noise has 3, and a carrier under enough noise to pass the test above has 2.5 or more. */
const LARGEST_BASEBAND_KURTOSIS = 2.2;
/** Kurtosis is measured over about 32 symbols, which fit into a burst. */
const PERIODS_IN_WINDOW = 8;
/** Less than a third of a step of 24 bits. */
const SILENT_POWER = 1e-15;
const VOTING_BLOCKS = 7;
const SHORTEST_BLOCK = 256;

/** Of a block of two channels in turn, under a Hann window and without their means, up to half the sample rate. */
interface Spectra {
  left: Float64Array;
  right: Float64Array;
  /** The real part of the cross-spectrum. */
  cross: Float64Array;
}

function momentsOf(block: Float32Array): { means: [number, number]; power: number } {
  const count = block.length / 2;
  let [left, right, squares] = [0, 0, 0];
  // About the first sample, so that DC alone gives exactly nothing.
  for (let n = 0; n < block.length; n += 2) {
    const [l, r] = [block[n] - block[0], block[n + 1] - block[1]];
    left += l / count;
    right += r / count;
    squares += (l * l + r * r) / count;
  }
  return { means: [block[0] + left, block[1] + right], power: squares - left * left - right * right };
}

function spectraOf(block: Float32Array): Spectra {
  const size = block.length / 2;
  const { means } = momentsOf(block);
  const windowed = block.map((value, n) => (value - means[n & 1]) * hann((n >> 1) / size));
  const bins = new Float64Array(2 * size);
  new FFT(size).transform(bins, windowed);
  const [left, right, cross] = [0, 1, 2].map(() => new Float64Array(size / 2));
  // One complex transform holds both real ones, as its conjugate-even and conjugate-odd parts.
  for (let k = 1; k < size / 2; k++) {
    const [re, im, mirrorRe, mirrorIm] = [bins[2 * k], bins[2 * k + 1], bins[2 * (size - k)], bins[2 * (size - k) + 1]];
    const [leftRe, leftIm, rightRe, rightIm] = [re + mirrorRe, im - mirrorIm, im + mirrorIm, mirrorRe - re];
    left[k] = leftRe ** 2 + leftIm ** 2;
    right[k] = rightRe ** 2 + rightIm ** 2;
    cross[k] = leftRe * rightRe + leftIm * rightIm;
  }
  return { left, right, cross };
}

/** The stronger principal axis of the two channels, and the power along the weaker as a share of that along it. */
function principalAxis({ left, right, cross }: Spectra): { downmix: Downmix; ratio: number } {
  const power = left.map((value, k) => value + right[k]);
  const cap = power.toSorted()[Math.floor(LEVELLED_QUANTILE * power.length)];
  const total = (values: Float64Array): number =>
    values.reduce((sum, value, k) => sum + (power[k] > cap ? (value * cap) / power[k] : value), 0);
  const [ll, rr, lr] = [left, right, cross].map(total);
  const spread = Math.hypot(ll - rr, 2 * lr);
  const angle = Math.atan2(2 * lr, ll - rr) / 2;
  const scale = Math.abs(Math.cos(angle)) + Math.abs(Math.sin(angle));
  return {
    downmix: [Math.cos(angle) / scale, Math.sin(angle) / scale],
    ratio: (ll + rr - spread) / (ll + rr + spread),
  };
}

/** The median over windows, weighted by their power as the spectrum sees it, so that gaps between bursts do not count. */
function kurtosisOf(values: Float32Array, windowLength: number): number {
  const windows: { power: number; kurtosis: number }[] = [];
  for (let at = 0; at + windowLength <= values.length; at += windowLength) {
    const window = values.subarray(at, at + windowLength);
    const [power, fourth] = [sumOf(window, square), sumOf(window, (value) => square(value * value))];
    const weight = square(hann((at + windowLength / 2) / values.length));
    if (power > 0) windows.push({ power: weight * power, kurtosis: (windowLength * fourth) / power ** 2 });
  }
  windows.sort((a, b) => a.kurtosis - b.kurtosis);
  return windows[medianIndex(windows.map(({ power }) => power))]?.kurtosis ?? Infinity;
}

function sumOf(values: ArrayLike<number>, term = (value: number) => value): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += term(values[n]);
  return sum;
}

const hann = (place: number): number => Math.sin(Math.PI * place) ** 2;
const square = (value: number): number => value * value;

function medianIndex(weights: ArrayLike<number>): number {
  let index = 0;
  for (let left = sumOf(weights) / 2; index < weights.length && (left -= weights[index]) > 0;) index++;
  return index;
}

/** Clean BPSK at zero offset lies along one axis as audio does, but has two levels and a spectrum that reaches DC. */
function isBasebandBpsk(block: Float32Array, spectra: Spectra, [left, right]: Downmix): boolean {
  const values = new Float32Array(block.length / 2).map((_, n) => left * block[2 * n] + right * block[2 * n + 1]);
  // Midway between the levels is the receiver's DC. The mean is not, if one symbol is sent more often than the other.
  const sorted = values.toSorted();
  const outliers = Math.floor(values.length / 100);
  const middle = (sorted[outliers] + sorted[values.length - 1 - outliers]) / 2;
  const centred = values.map((value) => value - middle);
  const dcShare = sumOf(centred) ** 2 / values.length / sumOf(centred, square);
  const power = spectra.left.map(
    (ll, k) => left ** 2 * ll + right ** 2 * spectra.right[k] + 2 * left * right * spectra.cross[k],
  );
  const medianBin = Math.max(1, medianIndex(power));
  const reachesDc = LEAST_BASEBAND_SHARES.every(
    ({ below, share }) => dcShare + sumOf(power.subarray(0, Math.ceil(below * medianBin))) / sumOf(power) >= share,
  );
  const windowLength = Math.min(values.length, Math.round((PERIODS_IN_WINDOW * values.length) / medianBin));
  return reachesDc && kurtosisOf(centred, windowLength) <= LARGEST_BASEBAND_KURTOSIS;
}

/** Tells audio that was saved as two channels from I and Q. The loudest blocks vote, so silence and clicks do not. */
export class ChannelSurvey {
  /** In the blocks that were not silent. */
  heardSamples = 0;
  /** A power of two, of about a third of a second. */
  readonly blockSamples: number;
  private loudest: { block: Float32Array; power: number }[] = [];

  constructor(sampleRate: number) {
    this.blockSamples = 2 ** Math.min(17, Math.round(Math.log2(sampleRate / 3)));
  }

  /** Takes a block of the two channels in turn, which is lent. Only the last may be short. */
  add(samples: Float32Array): void {
    if (samples.length < 2 * SHORTEST_BLOCK) return;
    const block = samples.subarray(0, 2 ** Math.floor(Math.log2(samples.length)));
    const { power } = momentsOf(block);
    if (!(power > SILENT_POWER && Number.isFinite(power))) return;
    this.heardSamples += block.length / 2;
    if (power <= (this.loudest[VOTING_BLOCKS - 1]?.power ?? 0)) return;
    this.loudest = [...this.loudest, { block: block.slice(), power }]
      .sort((a, b) => b.power - a.power)
      .slice(0, VOTING_BLOCKS);
  }

  /** The best way to make one channel of the two, whatever they are. */
  downmix(): Downmix {
    return this.loudest.length > 0 ? principalAxis(spectraOf(this.loudest[0].block)).downmix : [0.5, 0.5];
  }

  /** Undefined for I and Q. */
  verdict(): Downmix | undefined {
    const forAudio = this.loudest.flatMap(({ block }) => {
      const spectra = spectraOf(block);
      const { downmix, ratio } = principalAxis(spectra);
      return ratio <= LARGEST_AUDIO_AXIS_RATIO && !isBasebandBpsk(block, spectra, downmix) ? [downmix] : [];
    });
    return 2 * forAudio.length > this.loudest.length ? forAudio[0] : undefined;
  }
}
