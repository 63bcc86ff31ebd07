import { clamp } from '../../../common/units.js';
import type { BandSpectrum } from './band-spectrum.js';

/** A stretch of the spectrum that stands above both of its sides. */
export interface Hump {
  centreHz: number;
  /** Of the rectangle with the same height and power. For shaped PSK, that is the symbol rate. */
  widthHz: number;
  /** Densities: of the floor beside it, and of its top above that. */
  floor: number;
  height: number;
}

const LEAST_BINS = 8;
/** Of the sample rate: 1.3 samples a symbol. */
const WIDEST = 0.77;
const WIDTH_STEP = 2 ** (1 / 6);
/** From the centre, in widths. */
const [TOP, FLANK_START, FLANK_END] = [0.4, 0.62, 0.82];
/** Low, as a few bursts raise a long mean very little. What is no signal is thrown out later. */
const LEAST_CONTRAST = 0.12;
const LEAST_DEVIATIONS = 6;
/** Every quarter of the top must reach this share of its height, or the hump is really a narrower one. */
const LEAST_FILL = 0.3;
/** Humps in one place are different signals only if their widths differ by more than this. */
const DISTINCT_WIDTHS = 2.5;
const MOST_HUMPS = 256;
/** In widths. */
const STEP = 0.05;
const OCCUPIED_SHARE = 0.08;

function measure(spectrum: BandSpectrum, centreHz: number, widthHz: number): Hump {
  const far = Math.min(FLANK_END * widthHz, (spectrum.size * spectrum.binHz) / 2);
  const near = FLANK_START * widthHz;
  const floor = Math.max(
    spectrum.density(centreHz - far, centreHz - near),
    spectrum.density(centreHz + near, centreHz + far),
  );
  const height = spectrum.density(centreHz - TOP * widthHz, centreHz + TOP * widthHz) - floor;
  return { centreHz, widthHz, floor, height };
}

function isFilled(spectrum: BandSpectrum, { centreHz, widthHz, floor, height }: Hump): boolean {
  const quarter = (TOP * widthHz) / 2;
  return [-2, -1, 0, 1].every(
    (n) => spectrum.density(centreHz + n * quarter, centreHz + (n + 1) * quarter) > floor + LEAST_FILL * height,
  );
}

/** How far the density stands above the floor, so many widths from the centre. */
function excessAt(spectrum: BandSpectrum, { centreHz, widthHz, floor }: Hump, widths: number): number {
  const [lowHz, highHz] = [widths - STEP / 2, widths + STEP / 2].map((edge) => centreHz + edge * widthHz);
  return Math.max(0, spectrum.density(lowHz, highHz) - floor);
}

/** Moves a hump from the grid of the search to its centroid and its equivalent width. */
function refine(spectrum: BandSpectrum, start: Hump): Hump {
  const hump = { ...start };
  const height = spectrum.density(hump.centreHz - 0.3 * hump.widthHz, hump.centreHz + 0.3 * hump.widthHz) - hump.floor;
  for (let round = 0; round < 2; round++) {
    let [total, moment] = [0, 0];
    for (let n = -13; n <= 13; n++) {
      const excess = excessAt(spectrum, hump, STEP * n);
      total += excess;
      moment += STEP * n * excess;
    }
    hump.centreHz += (hump.widthHz * moment) / total;
    hump.widthHz = clamp((STEP * hump.widthHz * total) / height, 0.8 * start.widthHz, 1.25 * start.widthHz);
  }
  return { ...hump, height };
}

/** The width of a hump out to where it has nearly fallen to the floor. */
export function occupiedHz(spectrum: BandSpectrum, centreHz: number, widthHz: number): number {
  const hump = measure(spectrum, centreHz, widthHz);
  const edge = (side: number): number => {
    let widths = 0.5;
    while (widths < FLANK_END && excessAt(spectrum, hump, side * widths) > OCCUPIED_SHARE * hump.height) widths += 0.02;
    return widths * widthHz;
  };
  return Math.min(spectrum.size * spectrum.binHz, edge(-1) + edge(1));
}

/**
 * Slides a top and two flanks of every width over the spectrum. It needs no flat noise floor, so it finds a signal
 * that stands on a receiver's passband, and that passband too. The highest comes first.
 */
export function findHumps(spectrum: BandSpectrum, real: boolean): Hump[] {
  const sampleRate = spectrum.size * spectrum.binHz;
  const places: Hump[] = [];
  const widest = WIDEST * (real ? sampleRate / 2 : sampleRate);
  for (let widthHz = widest; widthHz >= LEAST_BINS * spectrum.binHz; widthHz /= WIDTH_STEP) {
    // Under Hann's window, two bins are worth one.
    const flankBins = Math.max(1, ((FLANK_END - FLANK_START) * widthHz) / spectrum.binHz / 2);
    const contrast = Math.max(LEAST_CONTRAST, LEAST_DEVIATIONS / Math.sqrt(spectrum.averages * flankBins));
    const [lowest, highest] = real ? [widthHz / 2, (sampleRate - widthHz) / 2] : [-sampleRate / 2, sampleRate / 2];
    for (let centreHz = lowest; centreHz < highest; centreHz += widthHz / 16) {
      const place = measure(spectrum, centreHz, widthHz);
      if (place.height > contrast * place.floor && isFilled(spectrum, place)) places.push(place);
    }
  }
  const kept: Hump[] = [];
  for (const place of places.sort((a, b) => b.height - a.height)) {
    if (!kept.some((other) => isSame(place, other, sampleRate)) && kept.push(place) === MOST_HUMPS) break;
  }
  return kept.map((place) => refine(spectrum, place)).filter(({ height }) => height > 0);
}

/** The distance between two frequencies in a spectrum that wraps around. */
export function distanceHz(a: number, b: number, sampleRate: number): number {
  return Math.abs(a - b - sampleRate * Math.round((a - b) / sampleRate));
}

function isSame(a: Hump, b: Hump, sampleRate: number): boolean {
  const [narrower, wider] = [Math.min(a.widthHz, b.widthHz), Math.max(a.widthHz, b.widthHz)];
  return wider < DISTINCT_WIDTHS * narrower && distanceHz(a.centreHz, b.centreHz, sampleRate) < 0.3 * wider;
}
