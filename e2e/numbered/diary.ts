// What a window has done and has been told, in its order. It is in sessionStorage, which outlives a reload.

export type Happening =
  | { kind: 'dispatched'; id: string }
  /** The dispatch has completed, with its effect in the state. The other fields help to explain a loss. */
  | { kind: 'shown'; id: string; role: string; peers: number }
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
