import type { ReceiverStatus } from '../../common/status.js';
import { fetchContent } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import { html, panel, setShown, setText } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { captionOf } from './caption.js';

/** The picture that a receiver is being sent, as it grows. It is hidden while there is none. */
export function arrivingPanel(receiver: string): Widget<ReceiverStatus> {
  const [stage, caption] = [html('div', { class: 'stage' }), html('span', { class: 'note' })];
  const title = html('b');
  const element = panel('Arriving now', 'arriving', [html('p', {}, title, ' ', caption)], stage);
  const refresher = new Refresher(async () => {
    const address = URL.createObjectURL(await fetchContent(`receivers/${receiver}/arriving.png`));
    // Decoded before it is shown, so that the picture does not flicker.
    const image = html('img', { src: address, alt: 'The picture as far as it has come' });
    await image.decode().finally(() => URL.revokeObjectURL(address));
    if (!element.hidden) stage.replaceChildren(image);
  });
  return {
    element,
    update({ pictures }) {
      const facts = pictures?.arriving;
      setShown(element, Boolean(facts));
      if (!facts) return stage.replaceChildren();
      setText(title, facts.title);
      setText(caption, captionOf(facts));
      refresher.check(JSON.stringify(facts));
    },
  };
}
