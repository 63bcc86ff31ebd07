import type { ReceiverStatus } from '../../common/status.js';
import { capitalised } from '../model/format.js';
import { payloadWith } from '../model/payloads.js';
import { linkTo, linkToPage, STATION_PAGES, type Route, type StationPage } from '../model/route.js';
import { html, setAttribute, setShown } from './dom.js';
import type { Widget } from './keyed-list.js';

/** A page is offered if any receiver has something for it. */
const HAS_USE: Record<StationPage, (status: ReceiverStatus) => boolean> = {
  gallery: ({ pictures }) => pictures !== null,
  sky: (status) => status.satellite !== null || payloadWith('satellites', status) !== null,
  radios: () => true,
};

export function tabs(): Widget<{ page: Route['page']; receiver: string; statuses: readonly ReceiverStatus[] }> {
  const receivers = html('a', {}, 'Receivers');
  const links = STATION_PAGES.map((name) => ({ name, link: html('a', { href: linkToPage(name) }, capitalised(name)) }));
  const element = html(
    'nav',
    { class: 'tabs', 'aria-label': 'Pages', hidden: '' },
    receivers,
    ...links.map(({ link }) => link),
  );
  return {
    element,
    update({ page, receiver, statuses }) {
      setShown(element, true);
      setAttribute(receivers, 'href', linkTo(receiver));
      setAttribute(receivers, 'aria-current', page === 'receiver' || page === 'pointing');
      for (const { name, link } of links) {
        setAttribute(link, 'aria-current', page === name);
        setShown(link, page === name || statuses.some(HAS_USE[name]));
      }
    },
  };
}
