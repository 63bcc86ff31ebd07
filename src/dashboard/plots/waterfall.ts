import { html } from '../widgets/dom.js';
import { shadeOf } from './shades.js';

/** At ten spectra a second, twelve seconds. */
const ROWS = 120;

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
      row.data.set(shadeOf((powerDb - lowDb) / (highDb - lowDb)), 4 * bin);
    });
    context.drawImage(element, 0, 1);
    context.putImageData(row, 0, 0);
  }
}
