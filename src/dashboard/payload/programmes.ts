import type { ReceiverStatus, StreamInfo } from '../../common/status.js';
import { clamp } from '../../common/units.js';
import type { ChannelStatus } from '../../pipeline/modes/dsr/programme-streams.js';
import { streamUrl } from '../daemon/client.js';
import type { Player } from '../audio/player.js';
import { fixed } from '../model/format.js';
import { payloadWith } from '../model/payloads.js';
import { button, html, panel, setAttribute, setShown, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';

const METER_RANGE_DB = 60;

type Programme = ChannelStatus & { stream: StreamInfo | undefined };

function levelMeter(): Widget<number | null> {
  const bar = html('i');
  const range = { 'aria-valuemin': -METER_RANGE_DB, 'aria-valuemax': 0 };
  const element = html('div', { class: 'meter', role: 'meter', 'aria-label': 'Level', ...range }, bar);
  return {
    element,
    update(peakDbfs) {
      const shownDb = Math.round(clamp(peakDbfs ?? -Infinity, -METER_RANGE_DB, 0));
      bar.style.transform = `scaleX(${1 + shownDb / METER_RANGE_DB})`;
      setAttribute(element, 'aria-valuenow', String(shownDb));
      setAttribute(element, 'aria-valuetext', peakDbfs === null ? 'silent' : fixed(peakDbfs, 0, 'dBFS'));
    },
  };
}

function programmeRow(receiver: string, first: Programme, player: Player): Widget<Programme> {
  const { id } = first;
  let latest = first;
  const press = (): void => {
    if (latest.stream) player.toggle(receiver, latest.stream);
    update(latest);
  };
  const play = button('', press, { class: 'play' });
  const [name, kind] = [html('b'), html('span', { class: 'note' })];
  const link = html(
    'a',
    { href: streamUrl(receiver, { kind: 'audio', id }).href, title: 'Its address, for VLC' },
    `${id}.wav`,
  );
  const meters = new KeyedList<number | null>(html('div', { class: 'meters' }), levelMeter);
  const update = (programme: Programme): void => {
    latest = programme;
    setText(name, programme.name || id);
    setText(kind, programme.programmeTypeName + (programme.mode === 'mono' ? ', mono' : ''));
    setAttribute(play, 'aria-label', `Play ${programme.name || id}`);
    setAttribute(play, 'aria-pressed', player.isPlaying(receiver, id));
    meters.update(programme.peakDbfs);
  };
  return { element: html('li', {}, play, name, link, kind, meters.element), update };
}

/** The programmes of a DSR multiplex. */
export function programmesPanel(receiver: string, player: Player): Widget<ReceiverStatus> {
  const empty = html('p', { class: 'empty' }, 'The programmes show here once the channel list has been received.');
  const rows = new KeyedList<Programme>(
    html('ul'),
    (programme) => programmeRow(receiver, programme, player),
    ({ id }) => id,
  );
  const element = panel('Programmes', 'programmes', [], rows.element, empty);
  return {
    element,
    update(status) {
      const payload = payloadWith('serviceSync', status);
      const { channels = [] } = payload ?? {};
      setShown(element, payload !== null);
      setShown(empty, channels.length === 0);
      rows.update(
        channels.map((channel) => ({
          ...channel,
          peakDbfs: channel.peakDbfs.map((peak) => (status.state === 'locked' ? peak : null)),
          stream: status.streams.find(({ kind, id }) => kind === 'audio' && id === channel.id),
        })),
      );
    },
  };
}
