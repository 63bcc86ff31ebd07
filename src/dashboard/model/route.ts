/** What the page shows. It is kept in the fragment, so that a view can be bookmarked: `#dsr`, `#dsr/point`. */
export interface Route {
  receiver: string;
  pointing: boolean;
}

export function routeOf(fragment: string): Route {
  const [receiver, view] = fragment.slice(1).split('/');
  return { receiver, pointing: view === 'point' };
}

export function linkTo(receiver: string, pointing = false): string {
  return `#${receiver}${pointing ? '/point' : ''}`;
}
