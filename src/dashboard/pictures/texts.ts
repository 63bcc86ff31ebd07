import type { ListedFile } from '../../common/pictures.js';
import type { ReceiverStatus } from '../../common/status.js';
import { addressOfListed, fetchContent, request } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import { byteSize, clockTime } from '../model/format.js';
import { html, panel, setShown, setText } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';

const FILES_SHOWN = 50;
const MOST_BYTES_SHOWN = 200_000;

async function textOf({ id }: ListedFile): Promise<string> {
  const content = await fetchContent(`files/${id}`).catch(() => null);
  if (!content) return 'It cannot be loaded. It may have been deleted, or be no longer among the latest.';
  if (!content.type.startsWith('text/')) return 'This is no text. Download it to open it.';
  // Bulletins end their lines as teleprinters did, with two returns.
  const text = (await content.slice(0, MOST_BYTES_SHOWN).text()).replaceAll('\r', '');
  return content.size > MOST_BYTES_SHOWN ? `${text}\n… The download has the rest.` : text;
}

function fileRow(file: ListedFile): Widget<ListedFile> {
  const name = file.path.slice(file.path.lastIndexOf('/') + 1);
  const parts = [html('time', { datetime: file.time }, clockTime(file.time)), html('code', {}, name)];
  const details = html(
    'details',
    {},
    html('summary', {}, ...parts, html('span', { class: 'note' }, byteSize(file.bytes))),
  );
  const fill = (): void => {
    const body = html('pre');
    details.append(body, html('a', { href: addressOfListed(file.url), download: name }, 'Download'));
    void textOf(file).then((text) => setText(body, text));
  };
  details.addEventListener('toggle', fill, { once: true });
  return { element: html('li', {}, details), update: () => undefined };
}

/** The latest texts and other files of all receivers. It is hidden while there are none. */
export function textsPanel(): Widget<readonly ReceiverStatus[]> {
  const rows = new KeyedList(html('ol', { class: 'scrolling' }), fileRow, ({ id }) => id);
  const element = panel('Texts', 'texts', [html('span', { class: 'note' }, 'newest first')], rows.element);
  const refresher = new Refresher(async () => {
    const files = await request<ListedFile[]>('GET', `files?limit=${FILES_SHOWN}`);
    rows.update(files);
    setShown(element, files.length > 0);
  });
  setShown(element, false);
  return {
    element,
    update(statuses) {
      // A text that is being read must not scroll away.
      if (!element.querySelector('details[open]'))
        refresher.check(statuses.map(({ pictures }) => pictures?.filesWritten).join());
    },
  };
}
