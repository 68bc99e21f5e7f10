import type { Stop } from '../core';

/** A small value in localStorage. A page may be denied its localStorage, and then there is no note. */
export class LocalNote {
  constructor(private readonly key: string) {}

  read(): unknown {
    return attempt(() => JSON.parse(localStorage.getItem(this.key) ?? '') as unknown);
  }

  write(value: unknown): void {
    attempt(() => localStorage.setItem(this.key, JSON.stringify(value)));
  }

  /** Calls the listener when another page has written the note. */
  watch(listener: () => void): Stop {
    if (typeof window === 'undefined') return () => undefined;
    const onStorage = ({ key }: StorageEvent): void => {
      if (key === this.key) listener();
    };
    window.addEventListener('storage', onStorage);
    return () => window.removeEventListener('storage', onStorage);
  }

  remove(): void {
    attempt(() => localStorage.removeItem(this.key));
  }
}

/** A worker has no localStorage, and a page may be denied it. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
