import type { Constellation } from '../../common/records.js';
import { html, setAttribute, setText } from '../widgets/dom.js';
import { colour } from '../widgets/theme.js';
import { strokeLine, Surface } from './surface.js';

/** From the centre to an edge, in lengths of a clean symbol. */
const REACH = 1.7;
/** Earlier symbols stay, fainter, which steadies the clouds. */
const AFTERGLOW = [0.75, 0.35, 0.15];

/** One group of a constellation. */
export class Scatter {
  private readonly caption = html('figcaption');
  private readonly surface = new Surface('scatter', (context, side) => this.paint(context, side));
  readonly element = html('figure', {}, this.surface.element, this.caption);
  private recent: number[][] = [];

  constructor(private readonly colourName: string) {}

  update({ label, points }: Constellation['groups'][number]): void {
    this.recent = [points, ...this.recent].slice(0, AFTERGLOW.length);
    setText(this.caption, label);
    setAttribute(this.surface.element, 'aria-label', `${points.length > 0 ? 'Recent' : 'No'} symbols of ${label}`);
    this.repaint();
  }

  empty(): void {
    this.update({ label: this.caption.textContent, points: [] });
  }

  repaint(): void {
    this.surface.repaint();
  }

  private paint(context: CanvasRenderingContext2D, side: number): void {
    const centre = side / 2;
    const unit = centre / REACH;
    const dot = side > 180 ? 2 : 1.5;
    context.strokeStyle = colour('grid');
    strokeLine(context, 0, centre, side, centre);
    strokeLine(context, centre, 0, centre, side);
    context.beginPath();
    context.arc(centre, centre, unit, 0, 2 * Math.PI);
    context.stroke();
    if (this.recent.every((points) => points.length === 0)) {
      context.fillStyle = colour('muted');
      context.textAlign = 'center';
      return context.fillText('No symbols', centre, centre - 8);
    }
    context.fillStyle = colour(this.colourName);
    this.recent.forEach((points, age) => {
      context.globalAlpha = AFTERGLOW[age];
      for (let at = 0; at < points.length; at += 2)
        context.fillRect(centre + unit * points[at] - dot / 2, centre - unit * points[at + 1] - dot / 2, dot, dot);
    });
  }
}
