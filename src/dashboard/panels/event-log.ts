import type { ReceiverEvent, Stamp } from '../../common/records.js';
import { Journal } from '../daemon/journal.js';
import { clockTime } from '../model/format.js';
import { html, panel } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { mark } from '../widgets/mark.js';

type Entry = ReceiverEvent & Stamp;

const EVENTS_SHOWN = 200;

function eventRow({ time, level, message }: Entry): Widget<Entry> {
  const sign = html('span');
  if (level !== 'info')
    sign.append(mark(level === 'warn' ? 'weak' : 'stopped').element, html('span', { class: 'spoken' }, `${level}: `));
  const element = html('li', {}, html('time', { datetime: time }, clockTime(time)), sign, html('span', {}, message));
  return { element, update: () => undefined };
}

export class EventLog {
  readonly journal: Journal<Entry>;
  private readonly rows = new KeyedList<Entry>(
    html('ol', { class: 'scrolling', tabindex: 0, 'aria-label': 'Events, newest first' }),
    eventRow,
    ({ sequence, time }) => `${sequence} ${time}`,
  );
  readonly element = panel('Events', 'events', [html('span', { class: 'note' }, 'newest first')], this.rows.element);

  constructor(receiver: string) {
    this.journal = new Journal(`receivers/${receiver}/events`, EVENTS_SHOWN);
  }

  update(): void {
    const events = this.journal.takeChanged();
    if (events) this.rows.update(events);
  }
}
