import type { ReceiverStatus } from '../../common/status.js';
import { diagnose } from '../model/diagnosis.js';
import { bearing, clockMinute, degrees, fixed, offsetHertz } from '../model/format.js';
import { linkTo } from '../model/route.js';
import { html, panel, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { remark } from '../widgets/mark.js';
import { aimTable } from './aims.js';

function whereabouts({ satellite }: ReceiverStatus): string | null {
  if (!satellite?.pass || !satellite.look) return null;
  const { pass, look, dopplerHz } = satellite;
  const place = `${degrees(look.elevation)} up at ${bearing(look.azimuth)}`;
  return `${pass.satellite} is ${place}, and sets at ${clockMinute(pass.set)}. Doppler shift: ${offsetHertz(dopplerHz)}.`;
}

function receiverRow({ id }: ReceiverStatus): Widget<ReceiverStatus> {
  const [state, esn0, sentence, aims] = [remark('state'), html('b'), html('p', { class: 'note' }), aimTable()];
  const title = html('div', { class: 'title' }, html('a', { class: 'id', href: linkTo(id) }, id), esn0, state.element);
  return {
    element: html('li', {}, title, sentence, aims.element),
    update(status) {
      const diagnosis = diagnose(status, null);
      state.update(diagnosis.state);
      setText(esn0, diagnosis.esn0Db === null ? '' : fixed(diagnosis.esn0Db, 1, 'dB'));
      setText(sentence, whereabouts(status) ?? diagnosis.advice[0].text);
      aims.update(status.satellite?.aims ?? []);
    },
  };
}

/** What each receiver's satellite is doing. */
export function upNowPanel(): Widget<readonly ReceiverStatus[]> {
  const rows = new KeyedList(html('ul'), receiverRow, ({ id }) => id);
  return { element: panel('Now', 'up-now', [], rows.element), update: (statuses) => rows.update(statuses) };
}
