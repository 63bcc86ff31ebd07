import type { ReceiverStatus } from '../../common/status.js';
import type { IsdbPayload } from '../../pipeline/modes/isdb-s/receiver.js';
import { count, errorRatio } from '../model/format.js';
import { layerLetter, layerTitle, payloadWith } from '../model/payloads.js';
import { slotsOf, type Slot } from '../model/slots.js';
import { html, panel, setAttribute, setShown, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { remark } from '../widgets/mark.js';
import { streamLink } from '../widgets/stream-link.js';
import { table } from '../widgets/tables.js';

type SlotValue = Slot & { number: number; lost: boolean };

function slotCell(): Widget<SlotValue> {
  const [place, content] = [html('span'), html('b')];
  const element = html('li', {}, place, content);
  return {
    element,
    update({ number, layer, stream, dummy, lost }) {
      const holds = dummy ? 'a dummy' : stream === null ? 'no stream' : `stream ${stream}`;
      setText(place, `${number}·${layerLetter(layer)}`);
      setText(content, stream ?? '–');
      setAttribute(element, 'class', `layer-${layer}${dummy ? ' dummy' : ''}${lost ? ' lost' : ''}`);
      setAttribute(element, 'title', `Slot ${number}: layer ${layerLetter(layer)}${lost ? ' (lost)' : ''}, ${holds}`);
    },
  };
}

/** The slots, layers and transport streams of ISDB-S. */
export class MultiplexPanel {
  readonly element: HTMLElement;
  private readonly note = html('span', { class: 'note' });
  private readonly alarm = remark('advice');
  private readonly slots = new KeyedList<SlotValue>(html('ol', { class: 'slots', 'aria-label': 'Slots' }), slotCell);
  private readonly layers = table('Layers');
  private readonly streams = table('Transport streams');
  private readonly content: HTMLElement;
  private readonly empty = html('p', { class: 'empty' }, 'The slots show here once the TMCC word has been received.');
  private readonly links = new Map<string, HTMLElement>();

  constructor(private readonly receiver: string) {
    this.alarm.update({ condition: 'weak', text: 'The emergency alarm is being signalled.' });
    const tables = html('div', { class: 'tables' }, this.layers.element, this.streams.element);
    this.content = html('div', {}, this.alarm.element, this.slots.element, tables);
    this.element = panel('Slots and streams', 'multiplex', [this.note], this.content, this.empty);
  }

  update(status: ReceiverStatus): void {
    const payload = payloadWith('tmcc', status);
    setShown(this.element, payload !== null);
    if (!payload) return;
    const { tmcc, layers = [] } = payload;
    setShown(this.content, Boolean(tmcc));
    setShown(this.empty, !tmcc);
    setText(this.note, tmcc ? `TMCC change ${tmcc.change}, uplink ${tmcc.uplink}. Hatched slots are dummies.` : '');
    if (!tmcc) return;
    const lost = (layer: number): boolean => !(status.lock.frame && layers[layer]?.locked);
    setShown(this.alarm.element, tmcc.emergency);
    this.slots.update(slotsOf(tmcc).map((slot, index) => ({ ...slot, number: index + 1, lost: lost(slot.layer) })));
    this.layers.update([
      ['Layer', 'State', 'Bit errors', 'Failed', 'Corrected', 'Packets', 'Slots'],
      ...layers.map(({ scheme, slots, packets, corrected, failed, bitErrorRatio }, index) => [
        layerTitle(scheme, index),
        lost(index) ? 'lost' : 'locked',
        errorRatio(bitErrorRatio),
        ...[failed, corrected, packets, slots].map(count),
      ]),
    ]);
    this.showStreams(payload);
  }

  private showStreams({ tmcc, streams = [] }: Partial<IsdbPayload>): void {
    this.streams.update([
      ['Stream, for VLC', 'Failed', 'Packets', 'Slots'],
      ...(tmcc?.streams ?? []).map(({ id, slots }) => {
        const { packets = 0, failed = 0 } = streams.find((stream) => stream.id === id) ?? {};
        const link = this.links.get(id) ?? streamLink(this.receiver, { kind: 'ts', id });
        this.links.set(id, link);
        return [link, ...[failed, packets, slots].map(count)];
      }),
    ]);
  }
}
