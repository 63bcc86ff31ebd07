import { Viewport, type Size } from '../model/viewport.js';
import { html } from '../widgets/dom.js';

/** Turning the wheel by this many pixels doubles the scale. */
const WHEEL_PIXELS = 300;
const PIXELS_A_LINE = 30;

/** Shows one picture, to be zoomed with the wheel, two fingers or a double click, and dragged. */
export class ZoomPane {
  readonly element = html('div', { class: 'zoom-pane' });
  private readonly pointers = new Map<number, { x: number; y: number }>();
  private picture: (Size & { element: HTMLElement }) | null = null;
  private viewport: Viewport | null = null;

  constructor(private readonly scaled: (scale: number) => void) {
    const { element, pointers } = this;
    new ResizeObserver(() => this.fit()).observe(element);
    element.addEventListener('wheel', (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_A_LINE);
      this.zoomBy(2 ** (-pixels / WHEEL_PIXELS), event.offsetX, event.offsetY);
    });
    element.addEventListener('dblclick', ({ offsetX, offsetY }) => {
      if (this.viewport?.scale !== this.viewport?.fitScale) this.fit();
      else this.change((view) => view.zoomTo(Math.max(1, 2 * view.scale), offsetX, offsetY));
    });
    element.addEventListener('pointerdown', ({ pointerId, offsetX, offsetY, button }) => {
      if (button !== 0) return;
      element.setPointerCapture(pointerId);
      pointers.set(pointerId, { x: offsetX, y: offsetY });
    });
    element.addEventListener('pointermove', (event) => this.drag(event));
    for (const type of ['pointerup', 'pointercancel'] as const)
      element.addEventListener(type, ({ pointerId }) => pointers.delete(pointerId));
  }

  /** The layers are the same picture, coarsest first, so that something shows while the finest loads. */
  show({ width, height }: Size, ...layers: HTMLImageElement[]): void {
    const element = html('div', {}, ...layers);
    Object.assign(element.style, { width: `${width}px`, height: `${height}px` });
    this.picture = { element, width, height };
    this.element.replaceChildren(element);
    this.fit();
  }

  fit(): void {
    const { clientWidth: width, clientHeight: height } = this.element;
    this.viewport = this.picture && width > 0 ? new Viewport(this.picture, { width, height }) : null;
    this.change(() => undefined);
  }

  zoomBy(factor: number, x?: number, y?: number): void {
    this.change((view) => view.zoomTo(factor * view.scale, x, y));
  }

  change(move: (viewport: Viewport) => void): void {
    if (!this.viewport || !this.picture) return;
    move(this.viewport);
    const { x, y, scale } = this.viewport;
    this.picture.element.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    this.element.classList.toggle('magnified', scale >= 3);
    this.scaled(scale);
  }

  private drag({ pointerId, offsetX: x, offsetY: y }: PointerEvent): void {
    const before = this.pointers.get(pointerId);
    if (!before) return;
    const other = [...this.pointers.values()].find((pointer) => pointer !== before);
    this.pointers.set(pointerId, { x, y });
    if (!other) return this.change((view) => view.pan(x - before.x, y - before.y));
    const spread =
      Math.hypot(x - other.x, y - other.y) / Math.max(1, Math.hypot(before.x - other.x, before.y - other.y));
    this.zoomBy(spread, other.x, other.y);
  }
}
