import type { ListedPicture } from '../../common/pictures.js';
import { capitalised } from '../model/format.js';
import { html } from '../widgets/dom.js';

const FIELDS = ['receiver', 'satellite', 'kind', 'channel'] as const;

/** A menu for each field that pictures can be chosen by, with the values that have been seen, and a last day. */
export class PictureFilters {
  readonly element = html('div', { class: 'filters', role: 'group', 'aria-label': 'Filters' });
  private readonly menus = FIELDS.map((field) => ({ field, select: html('select', {}, new Option('All', '')) }));
  private readonly until = html('input', { type: 'date', max: '9999-12-30' });

  constructor(query: URLSearchParams, changed: () => void) {
    for (const { field, select } of this.menus) {
      offer(select, query.get(field));
      select.value = query.get(field) ?? '';
      this.element.append(html('label', {}, html('span', {}, capitalised(field)), select));
    }
    this.until.value = query.get('until') ?? '';
    this.element.append(html('label', {}, html('span', {}, 'Until'), this.until));
    this.element.addEventListener('change', changed);
  }

  /** Those that are set, for the page's address. */
  get chosen(): Record<string, string> {
    const all = [...this.menus.map(({ field, select }) => [field, select.value]), ['until', this.until.value]];
    return Object.fromEntries(all.filter(([, value]) => value !== '')) as Record<string, string>;
  }

  /** The same, as the API takes them. */
  get query(): Record<string, string> {
    const { until, ...fields } = this.chosen;
    return until ? { ...fields, before: new Date(`${until}T24:00`).toISOString() } : fields;
  }

  learn(pictures: readonly ListedPicture[]): void {
    for (const { field, select } of this.menus)
      for (const value of new Set(pictures.map((picture) => picture[field]))) offer(select, value);
  }
}

/** Adds a value in its sorted place, unless the menu has it. */
function offer(select: HTMLSelectElement, value: string | number | null): void {
  const [text, options] = [String(value ?? ''), [...select.options]];
  if (options.some((option) => option.value === text)) return;
  select.add(
    new Option(text),
    options.find((option) => option.value.localeCompare(text, 'en', { numeric: true }) > 0),
  );
}
