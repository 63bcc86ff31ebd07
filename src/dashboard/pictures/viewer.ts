import type { ListedPicture } from '../../common/pictures.js';
import { addressOfListed } from '../daemon/client.js';
import { button, html, setText } from '../widgets/dom.js';
import { captionOf } from './caption.js';
import { ZoomPane } from './zoom-pane.js';

const ZOOM_STEP = 1.5;
const PAN_PIXELS = 120;

/** Fills the window with one picture of a list, until it is closed. */
export function openViewer(pictures: readonly ListedPicture[], first: number): void {
  const [title, caption] = [html('h2', { id: 'viewer-title' }), html('p', { class: 'note' })];
  const download = html('a', { class: 'button', download: '' }, 'Download');
  const actualSize = button('', () => pane.change((view) => view.zoomTo(1)), { class: 'scale', title: 'Actual size' });
  const pane = new ZoomPane((scale) => setText(actualSize, `${Math.round(100 * scale)}%`));
  const previous = button('‹', () => show(shown - 1), { 'aria-label': 'Previous picture' });
  const next = button('›', () => show(shown + 1), { 'aria-label': 'Next picture' });
  let shown = first;

  function show(index: number): void {
    const picture = pictures[index];
    if (!picture) return;
    shown = index;
    download.href = addressOfListed(picture.url);
    setText(title, picture.title);
    setText(caption, `${captionOf(picture)} · ${picture.receiver}`);
    previous.ariaDisabled = String(index === 0);
    next.ariaDisabled = String(index === pictures.length - 1);
    const full = html('img', { src: download.href, alt: picture.title });
    full.onerror = () => shown === index && setText(caption, 'It cannot be loaded, and may have been deleted.');
    pane.show(picture, html('img', { src: addressOfListed(picture.thumbnailUrl), alt: '' }), full);
  }

  const pan = (right: number, down: number): void =>
    pane.change((view) => view.pan(right * PAN_PIXELS, down * PAN_PIXELS));
  const keys: Record<string, () => void> = {
    '+': () => pane.zoomBy(ZOOM_STEP),
    '=': () => pane.zoomBy(ZOOM_STEP),
    '-': () => pane.zoomBy(1 / ZOOM_STEP),
    '0': () => pane.fit(),
    ArrowLeft: () => pan(1, 0),
    ArrowRight: () => pan(-1, 0),
    ArrowUp: () => pan(0, 1),
    ArrowDown: () => pan(0, -1),
    PageUp: () => show(shown - 1),
    PageDown: () => show(shown + 1),
  };
  const zoom = [
    button('−', keys['-'], { 'aria-label': 'Zoom out' }),
    actualSize,
    button('+', keys['+'], { 'aria-label': 'Zoom in' }),
    button('Fit', keys['0']),
  ];
  const close = (): void => dialog.close();
  const groups = [[previous, next], zoom, [download, button('Close', close, { autofocus: '' })]];
  const tools = groups.map((group) => html('div', { class: 'segments' }, ...group));
  const header = html('header', {}, html('div', { class: 'names' }, title, caption), ...tools);
  const dialog = html('dialog', { class: 'viewer', 'aria-labelledby': 'viewer-title' }, header, pane.element);
  dialog.addEventListener('keydown', (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  addEventListener('hashchange', close);
  dialog.addEventListener('close', () => {
    removeEventListener('hashchange', close);
    dialog.remove();
  });
  document.body.appendChild(dialog).showModal();
  show(first);
}
