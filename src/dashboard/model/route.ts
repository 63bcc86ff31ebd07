export const STATION_PAGES = ['gallery', 'sky', 'radios'] as const;
export type StationPage = (typeof STATION_PAGES)[number];

/** What the page shows. It is kept in the fragment, so that it can be bookmarked: `#dsr`, `#dsr/point`, `#/sky`. */
export interface Route {
  page: 'receiver' | 'pointing' | StationPage;
  receiver: string;
  query: URLSearchParams;
}

export function routeOf(fragment: string): Route {
  const [path, query] = fragment.slice(1).split('?');
  const [receiver, view] = path.split('/');
  const ofStation = STATION_PAGES.find((page) => receiver === '' && page === view);
  return {
    page: ofStation ?? (view === 'point' ? 'pointing' : 'receiver'),
    receiver,
    query: new URLSearchParams(query),
  };
}

export function linkTo(receiver: string, pointing = false): string {
  return `#${receiver}${pointing ? '/point' : ''}`;
}

export function linkToPage(page: StationPage, query: Record<string, string> = {}): string {
  const search = new URLSearchParams(query).toString();
  return `#/${page}${search && `?${search}`}`;
}
