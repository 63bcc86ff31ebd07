import { clamp } from '../../common/units.js';

export interface Size {
  width: number;
  height: number;
}

const MOST_SCALE = 8;

/** A picture that is smaller than the window is centred in it, and a larger one leaves no gap. */
function confined(offset: number, picture: number, window: number): number {
  return picture <= window ? (window - picture) / 2 : clamp(offset, window - picture, 0);
}

/** Where a picture lies in a window: its pixel (u, v) is at (x + u · scale, y + v · scale). */
export class Viewport {
  x = 0;
  y = 0;
  scale: number;
  readonly fitScale: number;

  constructor(
    private readonly picture: Size,
    private readonly window: Size,
  ) {
    this.scale = this.fitScale = Math.min(window.width / picture.width, window.height / picture.height, MOST_SCALE);
    this.pan(0, 0);
  }

  pan(right: number, down: number): void {
    this.x = confined(this.x + right, this.scale * this.picture.width, this.window.width);
    this.y = confined(this.y + down, this.scale * this.picture.height, this.window.height);
  }

  /** What lies at (x, y) in the window stays there. */
  zoomTo(scale: number, x = this.window.width / 2, y = this.window.height / 2): void {
    const before = this.scale;
    this.scale = clamp(scale, Math.min(this.fitScale, 1), MOST_SCALE);
    const growth = this.scale / before - 1;
    this.pan((this.x - x) * growth, (this.y - y) * growth);
  }
}
