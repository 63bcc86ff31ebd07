import type { Condition, Remark } from '../model/diagnosis.js';
import { html, setAttribute, setText, svg } from './dom.js';
import type { Widget } from './keyed-list.js';

const DISC = 'M8 1a7 7 0 1 0 0 14A7 7 0 0 0 8 1z';

/** Each condition has a shape of its own, so that colour is never the only sign. */
const SHAPES: Record<Condition, [outline: string, sign: string]> = {
  good: [DISC, 'M4.7 8.3l2.2 2.2l4.4-4.7'],
  idle: [DISC, 'M8 4.5V8l2.4 1.6'],
  weak: ['M8 1l7.4 13.6H.6z', 'M8 6v3.6M8 12.2v.1'],
  stopped: ['M1 1h14v14H1z', 'M5.3 5.3l5.4 5.4M10.7 5.3l-5.4 5.4'],
  waiting: [DISC, ''],
  unused: [DISC, 'M5.2 8h5.6'],
};

export function mark(initial: Condition = 'waiting'): Widget<Condition> {
  const [outline, sign] = [svg('path'), svg('path')];
  const element = svg('svg', { class: 'mark', viewBox: '0 0 16 16', 'aria-hidden': 'true' }, outline, sign);
  const update = (condition: Condition): void => {
    setAttribute(element, 'data-condition', condition);
    setAttribute(outline, 'd', SHAPES[condition][0]);
    setAttribute(sign, 'd', SHAPES[condition][1]);
  };
  update(initial);
  return { element, update };
}

/** Text with the mark of its condition. */
export function remark(className: string): Widget<Remark> & { element: HTMLElement } {
  const [sign, words] = [mark(), html('span')];
  const element = html('p', { class: `remark ${className}` }, sign.element, words);
  return {
    element,
    update({ condition, text }) {
      sign.update(condition);
      setAttribute(element, 'data-condition', condition);
      setText(words, text);
    },
  };
}
