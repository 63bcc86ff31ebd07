import type { Spectrum } from '../../common/records.js';
import { clamp } from '../../common/units.js';
import { fixed, hertz as hertzText, offsetHertz } from '../model/format.js';
import { setAttribute } from '../widgets/dom.js';
import { colour } from '../widgets/theme.js';
import { strokeLine, Surface } from './surface.js';
import { ticksBetween } from './ticks.js';

export interface CarrierMarker {
  offsetHz: number;
  widthHz: number;
  /** False while it is only expected there. */
  found: boolean;
}

/** Where a receiver listens, on the scale of the spectrum. */
export interface MarkedBand {
  label: string;
  frequency: number;
  widthHz: number;
  active: boolean;
}

/** The left margin is also the waterfall's, in the style sheet. */
const MARGIN = { left: 34, top: 18, bottom: 20 };
const SMOOTHING = 0.3;
const STEP_DB = 5;
const LEAST_SPAN_DB = 20;

/** The spectrum as a trace, with a carrier or the bands of receivers marked. */
export class SpectrumPlot {
  readonly surface = new Surface('trace', (context, width, height) => this.paint(context, width, height));
  /** The powers at the bottom and the top of the plot. */
  range = { lowDb: 0, highDb: 0 };
  private spectrum: Spectrum | null = null;
  private marker: CarrierMarker | null = null;
  private bands: MarkedBand[] = [];
  private absolute = false;
  private emptyText = '';

  /** With `absolute`, the spectrum starts at a frequency and not at an offset. */
  add(spectrum: Spectrum, absolute = false): void {
    this.absolute = absolute;
    const before = this.spectrum?.powersDb ?? [];
    const powersDb = spectrum.powersDb.map((now, bin) => now + (1 - SMOOTHING) * ((before[bin] ?? now) - now));
    this.spectrum = { ...spectrum, powersDb };
    this.fitRange(powersDb);
    this.surface.repaint();
  }

  clear(reason = 'No samples'): void {
    this.emptyText = reason;
    this.spectrum = null;
    this.surface.repaint();
  }

  mark(marker: CarrierMarker): void {
    this.marker = marker;
    setAttribute(this.surface.element, 'aria-label', `Spectrum. ${labelOf(marker)}`);
  }

  markBands(bands: MarkedBand[]): void {
    this.bands = bands.toSorted((a, b) => a.frequency - b.frequency);
    const places = this.bands.map(({ label, frequency }) => `${label} at ${hertzText(frequency)}`);
    setAttribute(this.surface.element, 'aria-label', `Spectrum. ${places.join(', ')}`);
  }

  /** The scale moves only when the trace leaves it or has shrunk well inside, so that a change of level shows. */
  private fitRange(powersDb: number[]): void {
    const sorted = Float32Array.from(powersDb).sort();
    const [floorDb, peakDb] = [sorted[sorted.length >> 4], sorted[sorted.length - 1]];
    let { lowDb, highDb } = this.range;
    if (floorDb < lowDb + 1 || floorDb > lowDb + 4 * STEP_DB) lowDb = STEP_DB * Math.floor((floorDb - 3) / STEP_DB);
    if (peakDb > highDb || peakDb < highDb - 4 * STEP_DB) highDb = STEP_DB * Math.ceil((peakDb + 2) / STEP_DB);
    this.range = { lowDb, highDb: Math.max(highDb, lowDb + LEAST_SPAN_DB) };
  }

  private paint(context: CanvasRenderingContext2D, width: number, height: number): void {
    context.fillStyle = colour('muted');
    context.strokeStyle = colour('grid');
    context.textAlign = 'center';
    if (!this.spectrum) return context.fillText(this.emptyText, width / 2, height / 2);
    const { startHz, binHz, powersDb } = this.spectrum;
    const { lowDb, highDb } = this.range;
    const [spanHz, bottom] = [binHz * powersDb.length, height - MARGIN.bottom];
    const xOf = (hertz: number): number => MARGIN.left + ((hertz - startHz) / spanHz) * (width - MARGIN.left);
    const yOf = (decibels: number): number =>
      bottom - clamp((decibels - lowDb) / (highDb - lowDb), 0, 1) * (bottom - MARGIN.top);

    const tickText = this.absolute ? hertzText : offsetHertz;
    for (const hertz of ticksBetween(startHz, startHz + spanHz, width / 80)) {
      strokeLine(context, xOf(hertz), MARGIN.top, xOf(hertz), bottom);
      if (xOf(hertz) < width - 28) context.fillText(tickText(hertz), xOf(hertz), height - 6);
    }
    context.textAlign = 'right';
    for (const decibels of ticksBetween(lowDb, highDb, height / 30)) {
      strokeLine(context, MARGIN.left, yOf(decibels), width, yOf(decibels));
      context.fillText(fixed(decibels, 0), MARGIN.left - 5, yOf(decibels) + 4);
    }

    context.beginPath();
    powersDb.forEach((decibels, bin) => context.lineTo(xOf(startHz + bin * binHz), yOf(decibels)));
    context.strokeStyle = colour('accent');
    context.lineJoin = 'bevel';
    context.stroke();
    context.lineTo(width, bottom);
    context.lineTo(MARGIN.left, bottom);
    context.fillStyle = colour('accent-wash');
    context.fill();
    if (this.marker) paintMarker(context, this.marker, xOf, { width, bottom });
    paintBands(context, this.bands, xOf, { width, bottom });
  }
}

function labelOf({ found, offsetHz }: CarrierMarker): string {
  return `${found ? 'Carrier' : 'Expected'} at ${offsetHertz(offsetHz)}`;
}

/** A line at the carrier, under a bracket as wide as the symbol rate. */
function paintMarker(
  context: CanvasRenderingContext2D,
  marker: CarrierMarker,
  xOf: (hertz: number) => number,
  { width, bottom }: { width: number; bottom: number },
): void {
  const [left, centre, right] = [-0.5, 0, 0.5].map((share) =>
    clamp(xOf(marker.offsetHz + share * marker.widthHz), MARGIN.left, width - 1),
  );
  const label = labelOf(marker);
  const halfLabel = context.measureText(label).width / 2;
  context.strokeStyle = context.fillStyle = colour(marker.found ? 'text' : 'muted');
  context.textAlign = 'center';
  context.fillText(label, clamp(centre, MARGIN.left + halfLabel, width - halfLabel), MARGIN.top - 7);
  context.setLineDash(marker.found ? [] : [3, 3]);
  strokeLine(context, centre, MARGIN.top, centre, bottom);
  strokeLine(context, left, MARGIN.top, right, MARGIN.top);
  for (const edge of [left, right]) strokeLine(context, edge, MARGIN.top, edge, MARGIN.top + 5);
}

/** Shades each band, from the lowest up. A label that would run into another goes a line lower. */
function paintBands(
  context: CanvasRenderingContext2D,
  bands: readonly MarkedBand[],
  xOf: (hertz: number) => number,
  { width, bottom }: { width: number; bottom: number },
): void {
  const lineEnds: number[] = [];
  context.textAlign = 'center';
  for (const { label, frequency, widthHz, active } of bands) {
    const [left, right] = [-0.5, 0.5].map((share) => clamp(xOf(frequency + share * widthHz), MARGIN.left, width));
    const halfLabel = context.measureText(label).width / 2 + 3;
    const centre = clamp((left + right) / 2, MARGIN.left + halfLabel, width - halfLabel);
    const free = lineEnds.findIndex((end) => end <= centre - halfLabel);
    const line = free < 0 ? lineEnds.length : free;
    lineEnds[line] = centre + halfLabel;
    context.fillStyle = colour(active ? 'good' : 'muted');
    context.fillText(label, centre, line === 0 ? MARGIN.top - 6 : MARGIN.top + 14 * line);
    context.fillRect(left, MARGIN.top - 2, Math.max(right - left, 2), 2);
    context.globalAlpha = 0.13;
    context.fillRect(left, MARGIN.top, Math.max(right - left, 2), bottom - MARGIN.top);
    context.globalAlpha = 1;
  }
}
