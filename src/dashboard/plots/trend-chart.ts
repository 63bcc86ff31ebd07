import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { TrendPoint } from '../model/trend.js';
import { html } from '../widgets/dom.js';
import { colour } from '../widgets/theme.js';
import { PLOT_FONT } from './surface.js';

export interface TrendSeries {
  colourName: string;
  shape: 'line' | 'bars';
  valueOf(point: TrendPoint): number | null;
}

export interface TrendChartOptions {
  label: string;
  series: TrendSeries[];
  range: uPlot.Scale.Range;
  axis: Pick<uPlot.Axis, 'values' | 'splits'>;
  /** The point under the pointer, or null when that has left. */
  pointed(point: TrendPoint | null): void;
}

const HATCH_PIXELS = 7;

function agoText(seconds: number): string {
  return seconds === 0 ? 'now' : seconds % 60 === 0 ? `−${-seconds / 60} min` : `−${-seconds} s`;
}

/** Figures against time, hatched where there was no lock. */
export class TrendChart {
  readonly element: HTMLElement;
  private readonly plot: uPlot;
  private readonly resizing: ResizeObserver;
  private points: TrendPoint[] = [];
  private spanSeconds = 1;

  constructor(private readonly options: TrendChartOptions) {
    const grid = { stroke: () => colour('grid'), width: 1 };
    const axis: uPlot.Axis = { stroke: () => colour('muted'), font: PLOT_FONT, grid, ticks: { show: false }, gap: 4 };
    const timeAxis: uPlot.Axis = { size: 24, gap: 8, space: 64, incrs: [30, 60, 120, 300, 600, 1200, 1800] };
    this.element = html('div', { class: 'chart', role: 'img', 'aria-label': options.label });
    this.plot = new uPlot(
      {
        width: 0,
        height: 0,
        padding: [8, 14, 0, 0],
        legend: { show: false },
        cursor: { y: false, drag: { x: false }, points: { show: false } },
        scales: { x: { time: false, range: () => [-this.spanSeconds, 0] }, y: { range: options.range } },
        axes: [
          { ...axis, ...timeAxis, values: (_plot, ticks) => ticks.map(agoText) },
          { ...axis, size: 40, space: 22, ...options.axis },
        ],
        series: [{}, ...options.series.map(drawingOf)],
        hooks: {
          drawAxes: [() => this.hatchUnlocked()],
          setCursor: [({ cursor }) => options.pointed(this.points[cursor.idx ?? -1] ?? null)],
        },
      },
      [[], ...options.series.map(() => [])],
      this.element,
    );
    this.resizing = new ResizeObserver(([{ contentRect }]) => this.plot.setSize(contentRect));
    this.resizing.observe(this.element);
  }

  show(points: TrendPoint[], spanSeconds: number): void {
    const nowSeconds = points.at(-1)?.seconds ?? 0;
    this.spanSeconds = spanSeconds;
    this.points = points.filter(({ seconds }) => nowSeconds - seconds <= spanSeconds);
    this.plot.setData([
      this.points.map(({ seconds }) => seconds - nowSeconds),
      ...this.options.series.map((series) => this.points.map((point) => series.valueOf(point))),
    ]);
  }

  close(): void {
    this.resizing.disconnect();
    this.plot.destroy();
  }

  private hatchUnlocked(): void {
    const { ctx: context, bbox: box, data } = this.plot;
    const xOf = (index: number): number => this.plot.valToPos(data[0][Math.max(index, 0)], 'x', true);
    context.save();
    context.beginPath();
    this.points.forEach(({ locked }, index) => {
      if (!locked) context.rect(xOf(index - 1), box.top, xOf(index) - xOf(index - 1), box.height);
    });
    context.clip();
    context.beginPath();
    for (let x = box.left - box.height; x < box.left + box.width; x += HATCH_PIXELS * devicePixelRatio) {
      context.moveTo(x, box.top + box.height);
      context.lineTo(x + box.height, box.top);
    }
    context.strokeStyle = colour('hatch');
    context.lineWidth = devicePixelRatio;
    context.stroke();
    context.restore();
  }
}

/** A value between two gaps, such as that of a short burst, makes no line and gets a dot. */
function lonePoints({ data }: uPlot, series: number): number[] {
  const known = (index: number): boolean => typeof data[series][index] === 'number';
  return [...data[0].keys()].filter((index) => known(index) && !known(index - 1) && !known(index + 1));
}

function drawingOf({ colourName, shape }: TrendSeries): uPlot.Series {
  const stroke = (): string => colour(colourName);
  if (shape === 'line')
    return { stroke, width: 1.5, points: { show: false, filter: lonePoints, size: 4, fill: stroke } };
  const paths = uPlot.paths.bars?.({ size: [0.6, 4, 1] });
  return { fill: stroke, width: 0, paths, fillTo: ({ scales }) => scales.y.min ?? 0, points: { show: false } };
}
