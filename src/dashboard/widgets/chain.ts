import type { Condition, Stage } from '../model/diagnosis.js';
import { html, setAttribute, setText } from './dom.js';
import { KeyedList } from './keyed-list.js';
import { mark } from './mark.js';

const SPOKEN: Record<Condition, string> = {
  good: 'good',
  idle: 'nothing to receive',
  weak: 'in doubt',
  stopped: 'stops here',
  waiting: 'waiting',
  unused: 'not needed',
};

/** The stages from source to payload: `brief` with their names only, `full` with their figures too. */
export function chain(size: 'brief' | 'full'): KeyedList<Stage> {
  return new KeyedList<Stage>(html('ol', { class: `chain ${size}`, 'aria-label': 'Stages' }), ({ name }) => {
    const [sign, spoken] = [mark(), html('span', { class: 'spoken' })];
    const lines = size === 'full' ? [html('span', { class: 'figure' }), html('span', { class: 'detail' })] : [];
    const label = html('span', { class: 'name' }, size === 'brief' && name === 'Absolute phase' ? 'Phase' : name);
    const element = html('li', {}, sign.element, label, spoken, ...lines);
    return {
      element,
      update({ condition, figures }) {
        sign.update(condition);
        setAttribute(element, 'data-condition', condition);
        setText(spoken, `: ${SPOKEN[condition]}. `);
        lines.forEach((line, index) => setText(line, figures[index] ?? ''));
      },
    };
  });
}
