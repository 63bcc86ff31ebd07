import type { Diagnosis, Remark } from '../model/diagnosis.js';
import { fixed, modeBeside } from '../model/format.js';
import { linkTo } from '../model/route.js';
import { chain } from '../widgets/chain.js';
import { html, setText } from '../widgets/dom.js';
import { KeyedList } from '../widgets/keyed-list.js';
import { remark } from '../widgets/mark.js';

/** The head of a receiver's page: its state, its Es/N0, where reception stops, and what to try. */
export class Summary {
  readonly element: HTMLElement;
  private readonly mode = html('span', { class: 'note' });
  private readonly state = remark('state');
  private readonly esn0 = html('b');
  private readonly stages = chain('full');
  private readonly remarks = new KeyedList<Remark>(html('div', { class: 'remarks' }), () => remark('advice'));

  constructor(receiver: string) {
    this.state.element.role = 'status';
    this.element = html(
      'section',
      { class: 'panel summary', 'aria-label': 'Reception' },
      html(
        'div',
        { class: 'headline' },
        html('div', { class: 'title' }, html('h2', {}, receiver), this.mode, this.state.element),
        html('p', { class: 'esn0' }, this.esn0, ' dB Es/N0'),
      ),
      this.stages.element,
      this.remarks.element,
      html('a', { class: 'button', href: linkTo(receiver, true) }, 'Pointing view'),
    );
  }

  update({ status, esn0Db, state, stages, advice }: Diagnosis): void {
    setText(this.mode, modeBeside(status));
    setText(this.esn0, fixed(esn0Db, 1));
    this.state.update(state);
    this.stages.update(stages);
    this.remarks.update(advice);
  }
}
