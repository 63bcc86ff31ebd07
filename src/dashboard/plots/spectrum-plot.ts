import type { Spectrum } from '../../common/records.js';
import { clamp } from '../../common/units.js';
import { fixed, offsetHertz } from '../model/format.js';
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

/** The left margin is also the waterfall's, in the style sheet. */
const MARGIN = { left: 34, top: 18, bottom: 20 };
const SMOOTHING = 0.3;
const STEP_DB = 5;
const LEAST_SPAN_DB = 20;

/** The spectrum as a trace, with the carrier marked. */
export class SpectrumPlot {
  readonly surface = new Surface('trace', (context, width, height) => this.paint(context, width, height));
  /** The powers at the bottom and the top of the plot. */
  range = { lowDb: 0, highDb: 0 };
  private spectrum: Spectrum | null = null;
  private marker: CarrierMarker | null = null;

  add(spectrum: Spectrum): void {
    const before = this.spectrum?.powersDb ?? [];
    const powersDb = spectrum.powersDb.map((now, bin) => now + (1 - SMOOTHING) * ((before[bin] ?? now) - now));
    this.spectrum = { ...spectrum, powersDb };
    this.fitRange(powersDb);
    this.surface.repaint();
  }

  clear(): void {
    this.spectrum = null;
    this.surface.repaint();
  }

  mark(marker: CarrierMarker): void {
    this.marker = marker;
    setAttribute(this.surface.element, 'aria-label', `Spectrum. ${labelOf(marker)}`);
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
    if (!this.spectrum) return context.fillText('No samples', width / 2, height / 2);
    const { startHz, binHz, powersDb } = this.spectrum;
    const { lowDb, highDb } = this.range;
    const [spanHz, bottom] = [binHz * powersDb.length, height - MARGIN.bottom];
    const xOf = (hertz: number): number => MARGIN.left + ((hertz - startHz) / spanHz) * (width - MARGIN.left);
    const yOf = (decibels: number): number =>
      bottom - clamp((decibels - lowDb) / (highDb - lowDb), 0, 1) * (bottom - MARGIN.top);

    for (const hertz of ticksBetween(startHz, startHz + spanHz, width / 80)) {
      strokeLine(context, xOf(hertz), MARGIN.top, xOf(hertz), bottom);
      if (xOf(hertz) < width - 28) context.fillText(offsetHertz(hertz), xOf(hertz), height - 6);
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
