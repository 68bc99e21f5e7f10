import type { Note, Notes, Stop } from '../core';

/** A small value in localStorage. A page may be denied its localStorage, and then there is no note. */
export class LocalNote implements Note {
  constructor(private readonly key: string) {}

  read(): unknown {
    return attempt(() => JSON.parse(localStorage.getItem(this.key) ?? '') as unknown);
  }

  write(value: unknown): void {
    attempt(() => localStorage.setItem(this.key, JSON.stringify(value)));
  }

  /** Calls the listener when another page has written the note. */
  watch(listener: () => void): Stop {
    return watchKeys((key) => key === this.key, listener);
  }

  remove(): void {
    attempt(() => localStorage.removeItem(this.key));
  }
}

/** The notes whose keys are one prefix and a name. A name has no colon, so one prefix may begin with another. */
export class LocalNotes implements Notes {
  constructor(private readonly prefix: string) {}

  of(name: string): LocalNote {
    return new LocalNote(`${this.prefix}:${name}`);
  }

  all(): LocalNote[] {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    return keys.filter((key) => this.has(key)).map((key) => new LocalNote(key));
  }

  watch(listener: () => void): Stop {
    return watchKeys((key) => this.has(key), listener);
  }

  clear(): void {
    for (const note of this.all()) note.remove();
  }

  private has(key: string): boolean {
    return key.slice(0, key.lastIndexOf(':')) === this.prefix;
  }
}

function watchKeys(isWatched: (key: string) => boolean, listener: () => void): Stop {
  if (typeof window === 'undefined') return () => undefined;
  const onStorage = ({ key }: StorageEvent): void => {
    if (key !== null && isWatched(key)) listener();
  };
  window.addEventListener('storage', onStorage);
  return () => window.removeEventListener('storage', onStorage);
}

/** A worker has no localStorage, and a page may be denied it. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
