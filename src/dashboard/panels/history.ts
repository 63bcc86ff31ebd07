import type { HistoryPoint } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';
import { request } from '../daemon/client.js';
import { clockTime, errorRatio, fixed, percent, powerOfTen } from '../model/format.js';
import { LONGEST_TREND_SECONDS, Trend, type TrendPoint } from '../model/trend.js';
import { TrendChart } from '../plots/trend-chart.js';
import { button, html, panel, setAttribute, setText } from '../widgets/dom.js';

const SPANS = [
  ['2 min', 120],
  ['10 min', 600],
  ['1 h', LONGEST_TREND_SECONDS],
] as const;

/** Ratios are drawn by their exponent. This one stands for no errors at all. */
const FLOOR = -8;
const exponentOf = (ratio: number | null): number | null =>
  ratio === null ? null : Math.max(FLOOR, Math.log10(ratio));
const exponentText = (exponent: number): string =>
  exponent === FLOOR ? '0' : exponent === 0 ? '1' : powerOfTen(exponent);

const key = (swatch: string, label: string, ...value: HTMLElement[]): HTMLElement =>
  html('span', {}, html('i', { class: `swatch ${swatch}` }), `${label} `, ...value);

/** Es/N0 and errors over time. */
export class HistoryPanel {
  readonly element: HTMLElement;
  private readonly trend = new Trend();
  private readonly values = { time: html('span'), esn0: html('b'), bits: html('b'), blocks: html('b') };
  private readonly spanButtons = SPANS.map(([label, seconds]) => button(label, () => this.setSpan(seconds)));
  private spanSeconds: number = SPANS[0][1];
  private readonly charts = [
    new TrendChart({
      label: 'Es/N0 over time',
      series: [{ colourName: 'accent', shape: 'line', valueOf: ({ esn0Db }) => esn0Db }],
      range: (_plot, low: number | null, high: number | null) => [Math.floor(low ?? 1) - 1, Math.ceil(high ?? 14) + 1],
      axis: { values: (_plot, ticks) => ticks.map((tick) => fixed(tick, tick % 1 === 0 ? 0 : 1)) },
      pointed: (point) => this.readOut(point),
    }),
    new TrendChart({
      label: 'Errors over time',
      series: [
        { colourName: 'stopped', shape: 'bars', valueOf: ({ failedShare }) => exponentOf(failedShare || null) },
        { colourName: 'text', shape: 'line', valueOf: ({ bitErrorRatio }) => exponentOf(bitErrorRatio) },
      ],
      range: [FLOOR, 0],
      axis: { splits: [FLOOR, -6, -4, -2, 0], values: (_plot, ticks) => ticks.map(exponentText) },
      pointed: (point) => this.readOut(point),
    }),
  ];

  constructor(private readonly receiver: string) {
    const { time, esn0, bits, blocks } = this.values;
    this.element = panel(
      'Over time',
      'history',
      [html('div', { class: 'segments', role: 'group', 'aria-label': 'Time shown' }, ...this.spanButtons)],
      html('p', { class: 'legend' }, key('esn0', 'Es/N0', esn0), key('unlocked', 'No lock'), time),
      this.charts[0].element,
      html('p', { class: 'legend' }, key('bits', 'Bit errors', bits), key('blocks', 'Failed blocks', blocks)),
      this.charts[1].element,
    );
    this.setSpan(this.spanSeconds);
  }

  async reload(): Promise<void> {
    this.trend.replace(await request<HistoryPoint[]>('GET', `receivers/${this.receiver}/history`), Date.now() / 1000);
    this.repaint();
  }

  update(status: ReceiverStatus): void {
    if (this.trend.extend(status, Date.now() / 1000)) this.repaint();
  }

  repaint(): void {
    if (!this.element.querySelector('.chart:hover')) this.readOut(null);
    for (const chart of this.charts) chart.show(this.trend.points, this.spanSeconds);
  }

  close(): void {
    for (const chart of this.charts) chart.close();
  }

  private setSpan(seconds: number): void {
    this.spanSeconds = seconds;
    this.spanButtons.forEach((choice, index) => setAttribute(choice, 'aria-pressed', SPANS[index][1] === seconds));
    this.repaint();
  }

  /** The legend gives the values under the pointer, or else the latest. */
  private readOut(pointed: TrendPoint | null): void {
    const point = pointed ?? this.trend.points.at(-1);
    setText(this.values.time, pointed ? `at ${clockTime(1000 * pointed.seconds)}` : '');
    setText(this.values.esn0, fixed(point?.esn0Db ?? null, 1, 'dB'));
    setText(this.values.bits, errorRatio(point?.bitErrorRatio ?? null));
    setText(this.values.blocks, percent(point?.failedShare ?? null));
  }
}
