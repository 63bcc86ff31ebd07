import type { Frame, Stamp } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';
import { Journal } from '../daemon/journal.js';
import { describeFields } from '../model/fields.js';
import { clockTime } from '../model/format.js';
import { hexDump, spacedHex, textOfHex } from '../model/hex-dump.js';
import { payloadWith } from '../model/payloads.js';
import { button, html, panel, setShown, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { factList } from '../widgets/tables.js';

type Entry = Frame & Stamp;

const FRAMES_SHOWN = 25;
/** More than a row has room for. */
const PREVIEW_BYTES = 64;
/** A line of 16 bytes needs this many pixels. */
const WIDE_DUMP_PIXELS = 600;

/** An AX.25 frame as packet software prints it. Its addresses are shifted, and unreadable as plain bytes. */
function packetLine({ source, destination, info }: Record<string, unknown>): string | null {
  if (typeof source !== 'string' || typeof destination !== 'string' || typeof info !== 'string') return null;
  return `${source}>${destination}: ${info.slice(0, PREVIEW_BYTES)}`;
}

/** One line, which opens to the whole frame. `opened` is told when it does. */
function frameRow({ sequence, time, hex, ...fields }: Entry, opened: () => void): Widget<Entry> {
  const preview = hex.slice(0, 2 * PREVIEW_BYTES);
  const summary = html(
    'summary',
    {},
    html('time', { datetime: time }, clockTime(time)),
    html('span', { class: 'note' }, `${hex.length / 2} B`),
    html('code', { class: 'hex' }, spacedHex(preview)),
    html('code', { class: 'text' }, packetLine(fields) ?? textOfHex(preview)),
  );
  const details = html('details', {}, summary);
  const fill = (): void => {
    const facts = factList('inline');
    // The dump below has those bytes already.
    const named = Object.entries(fields).filter(([name]) => !name.endsWith('Hex'));
    facts.update(describeFields({ number: sequence, ...Object.fromEntries(named) }));
    details.append(facts.element, html('pre', {}, hexDump(hex, details.clientWidth < WIDE_DUMP_PIXELS ? 8 : 16)));
  };
  details.addEventListener('toggle', fill, { once: true });
  summary.addEventListener('click', opened);
  summary.addEventListener('focus', opened);
  return { element: html('li', {}, details), update: () => undefined };
}

/** The latest frames of a packet mode, as hex and text, under the mode's own counters. */
export class FramesPanel {
  readonly element: HTMLElement;
  readonly journal: Journal<Entry>;
  private readonly facts = factList('inline');
  private readonly empty = html('p', { class: 'empty' }, 'Frames that pass their check show here.');
  private readonly pause = button('Pause', () => this.setPaused(!this.paused), { class: 'small' });
  private readonly rows = new KeyedList<Entry>(
    html('ol', { class: 'scrolling', 'aria-label': 'Frames, newest first' }),
    // A frame that is being read must not scroll away.
    (frame) => frameRow(frame, () => this.setPaused(true)),
    ({ sequence, time }) => `${sequence} ${time}`,
  );
  private paused = false;

  constructor(receiver: string) {
    this.journal = new Journal(`receivers/${receiver}/frames`, FRAMES_SHOWN);
    this.element = panel('Frames', 'frames', [this.pause], this.facts.element, this.rows.element, this.empty);
  }

  update(status: ReceiverStatus): void {
    const orbcomm = payloadWith('satellites', status);
    const counters = orbcomm ? { frames: orbcomm.frames, otherPackets: orbcomm.otherPackets } : status.payload;
    setShown(this.element, 'frames' in status.payload);
    if (this.element.hidden) return;
    this.facts.update(describeFields(counters));
    const frames = this.paused ? null : this.journal.takeChanged();
    if (!frames) return;
    this.rows.update(frames);
    setShown(this.empty, frames.length === 0);
  }

  private setPaused(paused: boolean): void {
    this.paused = paused;
    setText(this.pause, paused ? 'Resume' : 'Pause');
    this.pause.classList.toggle('primary', paused);
  }
}
