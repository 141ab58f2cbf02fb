import { Watched } from './watched.ts';

/** What the address bar holds, so that a view can be linked to and survives a reload. */
export interface Place {
  view: 'requests' | 'mocks';
  scope: string | null;
}

export const isScopeName = (name: string): boolean => !/^\.{0,2}$/.test(name) && name.length <= 1024;

function readPlace(): Place {
  const [, view, query] = /^#\/(\w*)\??(.*)/.exec(location.hash) ?? [];
  const scope = new URLSearchParams(query).get('scope') ?? '';
  return { view: view === 'mocks' ? 'mocks' : 'requests', scope: isScopeName(scope) ? scope : null };
}

export const place = new Watched(readPlace());

window.addEventListener('hashchange', () => {
  place.value = readPlace();
});

export function linkTo(changes: Partial<Place>): string {
  const { view, scope } = { ...place.value, ...changes };
  return `#/${view}${scope === null ? '' : `?${new URLSearchParams({ scope })}`}`;
}

export function goTo(changes: Partial<Place>): void {
  location.hash = linkTo(changes);
}
