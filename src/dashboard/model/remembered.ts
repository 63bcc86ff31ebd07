export interface Remembered {
  get(): string | null;
  set(value: string | null): void;
}

/** A value in the browser's storage. Where that is forbidden, it lasts until the page is closed. */
export function remembered(storage: 'localStorage' | 'sessionStorage', key: string): Remembered {
  const attempt = (use: (store: Storage) => string | null | void): string | null => {
    try {
      return use(window[storage]) ?? null;
    } catch {
      return null;
    }
  };
  let current = attempt((store) => store.getItem(key));
  return {
    get: () => current,
    set(value) {
      current = value;
      attempt((store) => (value === null ? store.removeItem(key) : store.setItem(key, value)));
    },
  };
}
