import type { ListedPicture } from '../../common/pictures.js';
import type { ReceiverStatus } from '../../common/status.js';
import { request } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import { linkToPage } from '../model/route.js';
import { html, panel, setShown } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { thumbnails } from './thumbnails.js';

const PICTURES_SHOWN = 6;

/** A receiver's latest pictures, and the way to the rest. */
export function latestPicturesPanel(receiver: string): Widget<ReceiverStatus> {
  const tiles = thumbnails('grid');
  const empty = html(
    'p',
    { class: 'empty' },
    'None yet. A picture is saved when it is complete, or its pass has ended.',
  );
  const link = html('a', { href: linkToPage('gallery', { receiver }) }, 'All in the gallery');
  const refresher = new Refresher(async () => {
    const pictures = await request<ListedPicture[]>('GET', `pictures?receiver=${receiver}&limit=${PICTURES_SHOWN}`);
    tiles.update(pictures);
    setShown(empty, pictures.length === 0);
  });
  return {
    element: panel('Latest pictures', 'latest', [link], tiles.element, empty),
    update: ({ pictures }) => refresher.check(String(pictures?.written)),
  };
}
