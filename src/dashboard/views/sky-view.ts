import type { Passes } from '../../common/passes.js';
import type { ReceiverStatus } from '../../common/status.js';
import { request } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import type { Diagnosis } from '../model/diagnosis.js';
import { orbcommPanel } from '../payload/orbcomm.js';
import { pastPanel, upcomingPanel } from '../satellites/passes.js';
import { SkyPlot, type Sighting } from '../satellites/sky-plot.js';
import { upNowPanel } from '../satellites/up-now.js';
import { html, panel, setShown } from '../widgets/dom.js';
import type { View } from './view.js';

/** About two weeks of a pair of weather satellites. */
const PASSES_FETCHED = 100;

function sightingsOf({ satellite }: ReceiverStatus): Sighting[] {
  if (satellite?.pass && satellite.look) return [{ name: satellite.pass.satellite, ...satellite.look }];
  return (satellite?.aims ?? [])
    .filter(({ elevation }) => elevation > 0)
    .map((aim) => ({ ...aim, name: aim.satellite }));
}

/** What is up, what comes next, and what past passes brought. */
export class SkyView implements View {
  readonly element: HTMLElement;
  private readonly plot = new SkyPlot();
  private readonly now = upNowPanel();
  private readonly upcoming = upcomingPanel();
  private readonly orbcomm = orbcommPanel();
  private readonly past = pastPanel();
  private readonly menu = html('select', { 'aria-label': 'Receiver', hidden: '' }, new Option('All receivers', ''));
  private readonly refresher = new Refresher(() => this.load(), { leastMs: 2000, mostMs: 30_000 });
  private passes: Passes | null = null;

  constructor() {
    this.menu.addEventListener('change', () => void this.load().catch(() => undefined));
    const plot = panel('Sky', 'sky', [this.menu], this.plot.element);
    const lists = html('div', { class: 'column' }, this.now.element, this.upcoming.element);
    this.element = html(
      'div',
      { class: 'page' },
      html('div', { class: 'row' }, lists, plot),
      this.orbcomm.element,
      this.past.element,
    );
  }

  update(_chosen: Diagnosis, statuses: readonly ReceiverStatus[]): void {
    const following = statuses.filter(({ satellite }) => satellite);
    for (const { id } of following)
      if (![...this.menu.options].some(({ value }) => value === id)) this.menu.add(new Option(id));
    setShown(this.menu, following.length > 1);
    setShown(this.now.element, following.length > 0);
    this.now.update(following);
    this.orbcomm.update(statuses);
    this.plot.showSightings(following.flatMap(sightingsOf));
    if (this.passes) this.upcoming.update(this.passes.upcoming);
    this.refresher.check(
      following.map(({ satellite, pictures }) => `${satellite?.pass?.rise} ${pictures?.written}`).join(),
    );
  }

  private async load(): Promise<void> {
    const receiver = this.menu.value;
    const passes = await request<Passes>('GET', `passes?limit=${PASSES_FETCHED}${receiver && `&receiver=${receiver}`}`);
    if (receiver !== this.menu.value) return;
    this.passes = passes;
    this.upcoming.update(passes.upcoming);
    this.past.update(passes.past);
    this.plot.showTrack(passes.upcoming.at(0)?.track ?? []);
    // A pass without a frame may have been a satellite that was switched off, which says nothing of the antenna.
    this.plot.showReception(passes.past.flatMap(({ frames, points }) => (frames > 0 ? points : [])));
  }
}
