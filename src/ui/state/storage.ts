// A browser may forbid storage altogether. A setting then lasts only until the page is closed or reloaded.

type Store = 'localStorage' | 'sessionStorage';

export function readSetting(store: Store, name: string): string | undefined {
  try {
    return window[store].getItem(`mockport.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function writeSetting(store: Store, name: string, value: string): void {
  try {
    window[store].setItem(`mockport.${name}`, value);
  } catch {}
}
