import type { ListedPicture } from '../../common/pictures.js';
import { addressOfListed } from '../daemon/client.js';
import { clockMinute } from '../model/format.js';
import { button, html } from '../widgets/dom.js';
import { KeyedList, type Widget } from '../widgets/keyed-list.js';
import { receivedText } from './caption.js';
import { openViewer } from './viewer.js';

/** Pictures as tiles, each of which opens the viewer. A `strip` has small ones without captions. */
export function thumbnails(form: 'grid' | 'strip'): Widget<readonly ListedPicture[]> {
  let shown: readonly ListedPicture[] = [];
  const tile = (picture: ListedPicture): Widget<ListedPicture> => {
    const { id, title, time, receivedRatio, thumbnailUrl } = picture;
    const note = [clockMinute(time), ...(receivedRatio < 1 ? [receivedText(picture)] : [])].join(' · ');
    const open = (): void =>
      openViewer(
        shown,
        shown.findIndex((other) => other.id === id),
      );
    const image = html('img', { loading: 'lazy', src: addressOfListed(thumbnailUrl), alt: '' });
    const opener = button(image, open, { title, 'aria-label': `${title}, ${note}` });
    if (form === 'grid') opener.append(html('b', {}, title), html('span', { class: 'note' }, note));
    return { element: html('li', {}, opener), update: () => undefined };
  };
  const tiles = new KeyedList(html('ul', { class: `thumbnails ${form}` }), tile, ({ id }) => id);
  return { element: tiles.element, update: (pictures) => tiles.update((shown = pictures)) };
}
