import { Observable } from './observable.ts';

/** The state that is kept in the URL, so that a view can be linked to and survives a reload. */
export interface PageLocation {
  view: 'requests' | 'mocks';
  scope: string | null;
}

export const isScopeName = (name: string): boolean => !/^\.{0,2}$/.test(name) && name.length <= 1024;

function readLocation(): PageLocation {
  const [, view, query] = /^#\/(\w*)\??(.*)/.exec(location.hash) ?? [];
  const scope = new URLSearchParams(query).get('scope') ?? '';
  return { view: view === 'mocks' ? 'mocks' : 'requests', scope: isScopeName(scope) ? scope : null };
}

export const pageLocation = new Observable(readLocation());

window.addEventListener('hashchange', () => {
  pageLocation.value = readLocation();
});

export function linkTo(changes: Partial<PageLocation>): string {
  const { view, scope } = { ...pageLocation.value, ...changes };
  return `#/${view}${scope === null ? '' : `?${new URLSearchParams({ scope })}`}`;
}

export function goTo(changes: Partial<PageLocation>): void {
  location.hash = linkTo(changes);
}
