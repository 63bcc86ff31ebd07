import type { Diagnosis } from '../model/diagnosis.js';
import { fixed, modeBeside } from '../model/format.js';
import { linkTo } from '../model/route.js';
import { chain } from '../widgets/chain.js';
import { html, setAttribute, setText } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { remark } from '../widgets/mark.js';

export type CardValue = Diagnosis & { shown: boolean };

/** One receiver at a glance, as a link to its page. */
export function receiverCard({ status }: CardValue): Widget<CardValue> {
  const { id } = status;
  const [stateRemark, stageList] = [remark('state'), chain('brief')];
  const [esn0, sentence] = [html('b', { class: 'esn0' }), html('p', { class: 'sentence' })];
  const names = [html('b', { class: 'id' }, id), ' ', html('span', { class: 'note' }, modeBeside(status))];
  const title = html('div', { class: 'title' }, ...names, stateRemark.element, esn0);
  const element = html('a', { class: 'card', href: linkTo(id) }, title, stageList.element, sentence);
  return {
    element,
    update({ esn0Db, state, stages, advice, shown }) {
      setAttribute(element, 'aria-current', shown);
      setText(esn0, fixed(esn0Db, 1, 'dB'));
      setText(sentence, advice[0].text);
      stateRemark.update(state);
      stageList.update(stages);
    },
  };
}
