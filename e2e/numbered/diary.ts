// What a window has done and has been told, in its order. It is in sessionStorage, which outlives a reload.

export type Happening =
  /** `dispatched` comes before the dispatch. `shown` says that it has completed, with its effect in the state. */
  | { kind: 'dispatched' | 'shown'; id: string }
  | { kind: 'failed'; id: string; code?: string; mayHaveRun?: boolean }
  | { kind: 'flushing' | 'flushed'; flush: number }
  | { kind: 'flush failed'; flush: number; code: string }
  | { kind: 'error'; code: string; message: string }
  | { kind: 'loaded' };

/** Returns the place of the happening, which no other in this tab has. */
export function note(happening: Happening) {
  const place = sessionStorage.length;
  sessionStorage.setItem(String(place), JSON.stringify({ ...happening, at: Date.now() }));
  return place;
}

export function readDiary(): Happening[] {
  return Array.from({ length: sessionStorage.length }, (_, place) =>
    JSON.parse(sessionStorage.getItem(String(place))!),
  );
}
