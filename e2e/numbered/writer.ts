import { inject } from '@angular/core';
import { Store } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';
import { seededRandom } from '../../projects/ngxs-message-plugin/test/random';
import { note, readDiary } from './diary';
import { Count, Mark } from './states';

export interface Pace {
  seed: number;
  /** The longest pause between two writes, in ms. */
  pause: number;
  /** The chance that a flush follows a write. */
  flushes: number;
  /** The chance that a write is a `Count`, which is forwarded, and not a `Mark`. */
  counts: number;
}

/** Makes numbered writes, and keeps the diary. */
export function injectWriter(name: string) {
  const store = inject(Store);
  const connection = inject(SyncConnection);
  const unsettled = new Set<Promise<unknown>>();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const loadedAt = note({ kind: 'loaded' });
  connection.errors$.subscribe(({ code, message }) => note({ kind: 'error', code, message }));

  const place = () => ({ role: connection.role(), peers: connection.peers().length });

  function track(work: Promise<unknown>) {
    unsettled.add(work);
    void work.then(() => unsettled.delete(work));
  }

  function write(Type: typeof Mark | typeof Count = Mark) {
    const id = `${Type === Mark ? 'mark' : 'count'} ${name}.${sessionStorage.length}`;
    note({ kind: 'dispatched', id });
    const { promise, resolve } = Promise.withResolvers<void>();
    track(promise);
    const dispatch = store.dispatch(new Type(id)).subscribe({
      next() {
        const { marks, counts } = store.snapshot();
        if (marks.includes(id) || id in counts) note({ kind: 'shown', id, ...place() });
      },
      error: ({ code, mayHaveRun }) => note({ kind: 'failed', id, code, mayHaveRun }),
    });
    dispatch.add(() => resolve());
    return id;
  }

  function flush() {
    const flush = sessionStorage.length;
    note({ kind: 'flushing', flush });
    track(
      connection.flush().then(
        () => note({ kind: 'flushed', flush }),
        ({ code }) => note({ kind: 'flush failed', flush, code }),
      ),
    );
  }

  function keepWriting({ seed, pause, flushes, counts }: Pace) {
    const random = seededRandom(seed + loadedAt);
    const step = () => {
      write(random.chance(counts) ? Count : Mark);
      if (random.chance(flushes)) flush();
      timer = setTimeout(step, random.below(pause));
    };
    step();
  }

  async function stop() {
    clearTimeout(timer);
    await Promise.all(unsettled);
  }

  return { write, flush, keepWriting, stop, readDiary, loadedAt };
}
