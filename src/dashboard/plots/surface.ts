import { html } from '../widgets/dom.js';

export const PLOT_FONT = '11px system-ui, sans-serif';

const OUT_OF_VIEW_INTERVAL_MS = 2000;

export type Painter = (context: CanvasRenderingContext2D, width: number, height: number) => void;

/** A canvas that is as sharp as the screen, and is painted at most once a frame, and seldom while it is out of view. */
export class Surface {
  readonly element: HTMLElement;
  private readonly canvas = html('canvas');
  private size = { width: 0, height: 0 };
  private inView = false;
  private requested = false;
  private paintedAtMs = -Infinity;

  constructor(
    className: string,
    private readonly paint: Painter,
  ) {
    this.element = html('div', { class: `surface ${className}`, role: 'img' }, this.canvas);
    new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      this.repaint();
    }).observe(this.element);
    new IntersectionObserver((entries) => {
      this.inView = entries.at(-1)?.isIntersecting ?? false;
      this.repaint();
    }).observe(this.element);
  }

  repaint(): void {
    if (this.requested || (!this.inView && performance.now() - this.paintedAtMs < OUT_OF_VIEW_INTERVAL_MS)) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      this.paintNow();
    });
  }

  private paintNow(): void {
    const { canvas } = this;
    const { width, height } = this.size;
    const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
    const context = canvas.getContext('2d');
    if (!context || across === 0 || down === 0) return;
    if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
    this.paintedAtMs = performance.now();
    context.save();
    context.scale(across / width, down / height);
    context.clearRect(0, 0, width, height);
    context.font = PLOT_FONT;
    this.paint(context, width, height);
    context.restore();
  }
}

/** Along pixel centres, so that a level or upright line is sharp. */
export function strokeLine(context: CanvasRenderingContext2D, ...ends: [number, number, number, number]): void {
  const [fromX, fromY, toX, toY] = ends.map((value) => Math.round(value) + 0.5);
  context.beginPath();
  context.moveTo(fromX, fromY);
  context.lineTo(toX, toY);
  context.stroke();
}
