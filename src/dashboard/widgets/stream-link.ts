import type { StreamInfo } from '../../common/status.js';
import { streamUrl } from '../daemon/client.js';
import { button, html, setText } from './dom.js';

const CONFIRMATION_MS = 1500;

/** The clipboard API needs HTTPS, which a daemon on a LAN does not have. The older command works everywhere. */
function copy(text: string): boolean {
  const supply = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', supply);
  const copied = document.execCommand('copy');
  document.removeEventListener('copy', supply);
  return copied;
}

/** A stream's address, to follow or to paste into a player. */
export function streamLink(receiver: string, stream: Pick<StreamInfo, 'kind' | 'id'>): HTMLElement {
  const url = streamUrl(receiver, stream);
  const file = url.pathname.slice(url.pathname.lastIndexOf('/') + 1);
  const press = (): void => {
    setText(copier, copy(url.href) ? 'Copied' : 'Not copied');
    setTimeout(() => setText(copier, 'Copy'), CONFIRMATION_MS);
  };
  const copier = button('Copy', press, { class: 'small', 'aria-label': `Copy the address of ${file}` });
  return html('span', { class: 'stream-link' }, html('a', { href: url.href }, file), copier);
}
