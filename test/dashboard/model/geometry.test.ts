import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { skyCells } from '../../../src/dashboard/model/sky-cells.js';
import { Viewport } from '../../../src/dashboard/model/viewport.js';

describe('Viewport', () => {
  const [picture, window] = [
    { width: 2000, height: 1000 },
    { width: 500, height: 500 },
  ];

  it('starts with the whole picture centred, and zooms about the pointer', () => {
    const view = new Viewport(picture, window);
    expect(view).toMatchObject({ scale: 0.25, x: 0, y: 125 });
    view.zoomTo(1, 100, 250);
    expect(view).toMatchObject({ scale: 1, x: 100 - 400, y: 250 - 500 });
  });

  it('never loses the picture', () => {
    const move = fc.tuple(fc.double({ min: 0, max: 100, noNaN: true }), fc.integer({ min: -9000, max: 9000 }));
    const property = fc.property(fc.array(move), (moves) => {
      const view = new Viewport(picture, window);
      for (const [scale, pixels] of moves) {
        view.zoomTo(scale, 0, 500);
        view.pan(pixels, -pixels);
      }
      expect(view.x).toBeLessThanOrEqual(0);
      expect(view.x + 2000 * view.scale).toBeGreaterThan(499.99);
      expect(view.y).toBeLessThanOrEqual(125);
      expect(view.y + 1000 * view.scale).toBeGreaterThan(374.99);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('skyCells', () => {
  const cellsOf = (...points) =>
    skyCells(points.map(([azimuth, elevation, esn0Db]) => ({ azimuth, elevation, esn0Db })));

  it('gives each cell its median, and calls it deaf where it was mostly silent', () => {
    const cells = cellsOf(
      [1, 1, 10],
      [2, 2, 3],
      [3, 3, 9],
      [181, 1, 5],
      [182, 2, null],
      [183, 3, null],
      [null, null, 7],
    );
    expect(cells).toMatchObject([
      { azimuth: 0, esn0Db: 9 },
      { azimuth: 180, esn0Db: null },
    ]);
  });

  it('has a cell for the zenith, and takes 360° for north', () => {
    expect(cellsOf([360, 90, 5])).toEqual([{ azimuth: 0, elevation: 80, widthDegrees: 90, esn0Db: 5 }]);
  });
});
