import { clamp } from '../../common/units.js';
import { html } from '../widgets/dom.js';

/** At ten spectra a second, twelve seconds. */
const ROWS = 120;
/** Lightness rises all the way, so it reads in grey and to every eye. */
const STOPS = [
  [10, 16, 32],
  [22, 52, 104],
  [20, 118, 148],
  [74, 190, 160],
  [246, 240, 160],
];
const SHADES = Array.from({ length: 256 }, (_, shade) => {
  const place = (shade / 256) * (STOPS.length - 1);
  const [from, to] = STOPS.slice(Math.floor(place));
  return [...from.map((value, part) => value + (to[part] - value) * (place % 1)), 255];
});

/** Spectra as rows of colour, the newest on top. It has a pixel for each bin, and the browser stretches it. */
export class Waterfall {
  readonly element = html('canvas', { class: 'waterfall', height: ROWS, role: 'img', 'aria-label': 'Waterfall' });

  add(powersDb: number[], lowDb: number, highDb: number): void {
    const { element } = this;
    const context = element.getContext('2d');
    if (!context) return;
    if (element.width !== powersDb.length) element.width = powersDb.length;
    const row = context.createImageData(powersDb.length, 1);
    powersDb.forEach((powerDb, bin) => {
      row.data.set(SHADES[Math.round(255 * clamp((powerDb - lowDb) / (highDb - lowDb), 0, 1))], 4 * bin);
    });
    context.drawImage(element, 0, 1);
    context.putImageData(row, 0, 0);
  }
}
