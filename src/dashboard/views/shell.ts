import { addressOf, type ApiError } from '../daemon/client.js';
import { clockTime } from '../model/format.js';
import { button, html, setAttribute, setShown } from '../widgets/dom.js';
import { remark } from '../widgets/mark.js';

/** What is around the receivers: the bar at the top, and the word that the daemon is away. */
export class Shell {
  readonly main = html('main');
  private readonly playlist = html('a', { title: 'Every stream, for VLC', download: 'phaselock.m3u' }, 'Playlist');
  private readonly openApi = html('a', {}, 'API');
  private readonly notice = remark('advice');
  private readonly tokenButton: HTMLElement;
  private readonly banner: HTMLElement;
  private heardAtMs: number | null = null;

  constructor(tabs: Element, tools: HTMLElement[], retry: () => void) {
    const title = html('h1', {}, html('img', { src: 'assets/icon.svg', alt: '' }), 'phaselock');
    this.tokenButton = button('Give the token', retry);
    this.banner = html('div', { class: 'banner', role: 'alert', hidden: '' }, this.notice.element, this.tokenButton);
    const bar = html('header', { class: 'bar' }, title, tabs, this.playlist, this.openApi, ...tools);
    document.body.append(bar, this.banner, this.main);
  }

  connected(): void {
    this.heardAtMs = Date.now();
    setAttribute(this.playlist, 'href', addressOf('playlist.m3u').href);
    setAttribute(this.openApi, 'href', addressOf('openapi.json').href);
    setShown(this.banner, false);
    this.main.classList.toggle('stale', false);
  }

  disconnected({ status, message }: ApiError): void {
    const age = this.heardAtMs === null ? '' : ` The figures below are from ${clockTime(this.heardAtMs)}.`;
    const text = status === 401 ? 'This daemon shows nothing without its token.' : `${message} Trying again.`;
    this.notice.update({ condition: 'stopped', text: text + age });
    setShown(this.tokenButton, status === 401);
    setShown(this.banner, true);
    this.main.classList.toggle('stale', true);
  }
}
