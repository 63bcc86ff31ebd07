import type { ReceiverStatus } from '../common/status.js';
import type { LastingSocket } from './daemon/lasting-socket.js';
import { StationPoll } from './daemon/station-poll.js';
import { subscribe } from './daemon/topics.js';
import { Player } from './audio/player.js';
import { diagnose, type Diagnosis } from './model/diagnosis.js';
import { RecentFailures } from './model/recent-failures.js';
import { capitalised } from './model/format.js';
import { routeOf, type Route } from './model/route.js';
import { receiverCard, type CardValue } from './panels/receiver-card.js';
import { html, setShown } from './widgets/dom.js';
import { KeyedList } from './widgets/keyed-list.js';
import { tabs } from './widgets/tabs.js';
import { themeButton } from './widgets/theme.js';
import { GalleryView } from './views/gallery-view.js';
import { PointingView } from './views/pointing-view.js';
import { RadiosView } from './views/radios-view.js';
import { ReceiverView } from './views/receiver-view.js';
import { Shell } from './views/shell.js';
import { SkyView } from './views/sky-view.js';
import type { View } from './views/view.js';

/** While the WebSocket has been silent for longer than this, the polled status stands in for it. */
const PUSH_PATIENCE_MS = 900;

interface Known {
  failures: RecentFailures;
  diagnosis: Diagnosis;
}

const VIEWS: Record<Route['page'], (status: ReceiverStatus, player: Player, route: Route) => View> = {
  receiver: (status, player) => new ReceiverView(status, player),
  pointing: ({ id }) => new PointingView(id),
  gallery: (_status, _player, { query }) => new GalleryView(query),
  sky: () => new SkyView(),
  radios: () => new RadiosView(),
};

/** Polls all receivers, and subscribes to the one that is shown, for as long as someone can see it. */
export class App {
  private readonly player = new Player();
  private readonly tabs = tabs();
  private readonly shell = new Shell(
    this.tabs.element,
    [this.player.element, themeButton(() => this.shown?.view.repaint?.())],
    () => void this.poll.now(),
  );
  private readonly cards = new KeyedList<CardValue>(
    html('nav', { class: 'cards', 'aria-label': 'Receivers' }),
    receiverCard,
    ({ status }) => `${status.id} ${status.mode}`,
  );
  private readonly poll: StationPoll = new StationPoll({
    receivers: (statuses) => this.polled(statuses),
    failed: (error) => {
      this.shell.disconnected(error);
      document.title = 'Not connected · phaselock';
    },
  });
  private known = new Map<string, Known>();
  private shown: { id: string; key: string; view: View } | null = null;
  private socket: LastingSocket | null = null;
  private pushedAtMs = -Infinity;

  start(): void {
    this.shell.main.append(this.cards.element);
    addEventListener('hashchange', () => {
      // The gallery reads its filters from the address when it opens.
      if (this.shown && routeOf(location.hash).page === 'gallery') this.shown.key = '';
      this.render();
    });
    document.addEventListener('visibilitychange', () => {
      this.listen();
      this.render();
      if (!document.hidden) void this.poll.now();
    });
    void this.poll.now();
  }

  private assess(status: ReceiverStatus): Known {
    const failures = this.known.get(status.id)?.failures ?? new RecentFailures();
    return { failures, diagnosis: diagnose(status, failures.share(status.fec, performance.now())) };
  }

  private polled(statuses: ReceiverStatus[]): void {
    const pushedId = performance.now() - this.pushedAtMs < PUSH_PATIENCE_MS ? this.shown?.id : undefined;
    this.known = new Map(
      statuses.map((status) => [
        status.id,
        (status.id === pushedId && this.known.get(status.id)) || this.assess(status),
      ]),
    );
    this.shell.connected();
    this.render();
  }

  private pushed(status: ReceiverStatus): void {
    this.pushedAtMs = performance.now();
    this.known.set(status.id, this.assess(status));
    this.render();
  }

  private render(): void {
    const route = routeOf(location.hash);
    const { page, receiver } = route;
    const all = [...this.known.values()].map(({ diagnosis }) => diagnosis);
    const statuses = all.map(({ status }) => status);
    const ofReceiver = page === 'receiver' || page === 'pointing';
    const chosen = this.known.get(ofReceiver ? receiver : (this.shown?.id ?? ''))?.diagnosis ?? all.at(0);
    this.cards.update(all.map((diagnosis) => ({ ...diagnosis, shown: diagnosis === chosen })));
    setShown(this.cards.element, all.length > 1 && page === 'receiver');
    if (!chosen) return;
    const { id, mode } = chosen.status;
    const key = `${id} ${mode} ${page}`;
    this.tabs.update({ page, receiver: id, statuses });
    if (this.shown?.key !== key) this.open(id, key, VIEWS[page](chosen.status, this.player, route));
    this.shown?.view.update(chosen, statuses);
    const title = `${ofReceiver ? `${id}: ${chosen.state.text.toLowerCase()}` : capitalised(page)} · phaselock`;
    if (document.title !== title) document.title = title;
  }

  private open(id: string, key: string, view: View): void {
    const hadFocus = this.shown?.view.element.contains(document.activeElement);
    this.shown?.view.close?.();
    this.shown?.view.element.remove();
    this.shown = { id, key, view };
    this.shell.main.append(view.element);
    view.element.tabIndex = -1;
    if (hadFocus) view.element.focus();
    this.listen();
  }

  /** The daemon computes plots only while someone is subscribed, so a hidden tab lets go. */
  private listen(): void {
    this.socket?.close();
    this.socket = null;
    if (!this.shown?.view.topics || (document.hidden && !this.shown.view.audible)) return;
    const { id, view } = this.shown;
    // Should catching up fail, the daemon has gone again: the poll says so, and the next connection tries anew.
    const opened = (): void => void view.catchUp?.().catch(() => undefined);
    this.socket = subscribe(id, { status: (status) => this.pushed(status), ...view.topics }, opened);
  }
}
