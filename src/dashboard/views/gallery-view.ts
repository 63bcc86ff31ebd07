import type { ListedPicture } from '../../common/pictures.js';
import type { ReceiverStatus } from '../../common/status.js';
import { request, type ApiError } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import type { Diagnosis } from '../model/diagnosis.js';
import { linkToPage } from '../model/route.js';
import { arrivingPanel } from '../pictures/arriving.js';
import { PictureFilters } from '../pictures/filters.js';
import { textsPanel } from '../pictures/texts.js';
import { thumbnails } from '../pictures/thumbnails.js';
import { button, html, panel, setShown, setText } from '../widgets/dom.js';
import { KeyedList } from '../widgets/keyed-list.js';
import type { View } from './view.js';

const PICTURES_A_PAGE = 24;
/** The filters offer what this many of the latest pictures have. */
const PICTURES_SURVEYED = 1000;

/** The archive's pictures, a page at a time, under those that are arriving. */
export class GalleryView implements View {
  readonly element: HTMLElement;
  private readonly arriving = new KeyedList<ReceiverStatus>(
    html('div', { class: 'row' }),
    ({ id }) => arrivingPanel(id),
    ({ id }) => id,
  );
  private readonly filters: PictureFilters;
  private readonly tiles = thumbnails('grid');
  private readonly texts = textsPanel();
  private readonly empty = html('p', { class: 'empty', role: 'status' });
  private readonly pageNumber = html('span', { class: 'note' });
  private readonly newer = button('Newer', () => this.turnTo(this.bounds.slice(0, -1)));
  private readonly older = button('Older', () => this.turnTo([...this.bounds, this.lastId]));
  private readonly pager = html('div', { class: 'pager', hidden: '' }, this.newer, this.pageNumber, this.older);
  private readonly refresher = new Refresher(() => this.load());
  /** The last picture of each page before the one shown. */
  private bounds: string[] = [];
  private lastId = '';
  private loads = 0;

  constructor(query: URLSearchParams) {
    this.filters = new PictureFilters(query, () => {
      history.replaceState(null, '', linkToPage('gallery', this.filters.chosen));
      this.turnTo([]);
    });
    const pictures = panel('Pictures', 'pictures', [this.filters.element], this.tiles.element, this.empty, this.pager);
    this.element = html('div', { class: 'page gallery' }, this.arriving.element, pictures, this.texts.element);
    // Without this list, the filters still learn from each page.
    request<ListedPicture[]>('GET', `pictures?limit=${PICTURES_SURVEYED}`).then(
      (latest) => this.filters.learn(latest),
      () => undefined,
    );
  }

  update(_chosen: Diagnosis, statuses: readonly ReceiverStatus[]): void {
    const receiving = statuses.filter(({ pictures }) => pictures?.arriving);
    this.arriving.update(receiving);
    setShown(this.arriving.element, receiving.length > 0);
    this.texts.update(statuses);
    this.refresher.check(statuses.map(({ pictures }) => pictures?.written).join());
  }

  private turnTo(bounds: string[]): void {
    this.bounds = bounds;
    this.newer.disabled = this.older.disabled = true;
    void this.load().then(() => this.filters.element.scrollIntoView({ block: 'nearest' }));
  }

  private async load(): Promise<void> {
    const [load, before] = [++this.loads, this.bounds.at(-1)];
    // One more than fits tells whether there is another page.
    const query = new URLSearchParams({
      ...this.filters.query,
      ...(before && { before }),
      limit: `${PICTURES_A_PAGE + 1}`,
    });
    const answer = await request<ListedPicture[]>('GET', `pictures?${query}`).catch((error: ApiError) => error);
    if (load !== this.loads) return;
    // The picture that bounded this page has been deleted.
    if (!Array.isArray(answer) && answer.status === 400 && before) return this.turnTo(this.bounds.slice(0, -1));
    const found = Array.isArray(answer) ? answer : [];
    const page = found.slice(0, PICTURES_A_PAGE);
    const filtered = Object.keys(this.filters.chosen).length > 0;
    const none = filtered
      ? 'No picture fits these filters.'
      : 'No pictures yet. Each is saved when it is complete, or its pass has ended.';
    this.tiles.update(page);
    this.filters.learn(page);
    this.lastId = page.at(-1)?.id ?? '';
    this.newer.disabled = !before;
    this.older.disabled = found.length === page.length;
    setText(this.pageNumber, `Page ${this.bounds.length + 1}`);
    setShown(this.pager, !this.newer.disabled || !this.older.disabled);
    setText(this.empty, Array.isArray(answer) ? none : answer.message);
    setShown(this.empty, page.length === 0);
  }
}
