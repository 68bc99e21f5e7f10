import { expect, test } from '@playwright/test';
import { serve } from '../scripts/serve.js';
import { booted, OWN } from './support/windows';

test.beforeEach(async ({ page }) => {
  await page.goto(`${OWN}/storage.html`);
  await booted(page);
});

test.describe('the connection', () => {
  test('is opened again by the call after one that could not open it', async ({ page }) => {
    const seen = await page.evaluate(async () => {
      const storage = app.builtIn();
      app.once(indexedDB, 'open', () => {
        throw new DOMException('Not now', 'UnknownError');
      });
      const failure = await storage.read().catch((error: Error) => error.message);
      return [failure, await storage.write('desk', app.record(1), app.after())];
    });
    expect(seen).toEqual(['Not now', true]);
  });

  test('is opened again within a call whose request is never answered', async ({ page }) => {
    const isStored = await page.evaluate(() => {
      app.once(indexedDB, 'open', () => ({}));
      return app.builtIn().write('desk', app.record(1), app.after());
    });
    expect(isStored).toBe(true);
  });

  for (const death of ['InvalidStateError', 'UnknownError']) {
    test(`is replaced when it dies with ${death} and no event`, async ({ page }) => {
      const seen = await page.evaluate(async (death) => {
        const kill = () =>
          app.once(IDBDatabase.prototype, 'transaction', function (this: IDBDatabase) {
            this.transaction = () => {
              throw new DOMException('The connection is lost', death);
            };
            return this.transaction('head');
          });
        const storage = app.builtIn();
        await storage.write('desk', app.record(1), app.after());
        kill();
        const isStored = await storage.write('desk', app.record(2), app.after(1));
        kill();
        return [isStored, (await storage.read()).revision];
      }, death);
      expect(seen).toEqual([true, 2]);
    });
  }
});

for (const way of ['deleteDatabase', 'Clear-Site-Data']) {
  test(`after ${way}, nothing is read and no earlier revision is replaced`, async ({ page }) => {
    const server = await serve('dist/e2e/fixture', {}, (request: any, response: any, next: any) => {
      if (request.url !== '/logout') return next();
      response.writeHead(200, { 'Clear-Site-Data': '"storage"' }).end();
    });
    try {
      await page.goto(`${server.url}/storage.html`);
      await booted(page);
      const seen = await page.evaluate(async (way) => {
        const [writer, reader] = [app.builtIn(), app.builtIn()];
        await writer.write('desk', app.record(1), app.after());
        await reader.read();
        await (way === 'deleteDatabase' ? app.deleteDatabase() : fetch('/logout'));
        return [
          await writer.write('desk', app.record(2), app.after(1)),
          await reader.read(),
          await writer.write('desk', app.record(3), app.after()),
        ];
      }, way);
      expect(seen).toEqual([false, undefined, true]);
    } finally {
      server.close();
    }
  });
}

test.describe('a parting note', () => {
  test('is completed by the next read, with every field', async ({ page }) => {
    const [state, read, note] = await page.evaluate(async () => {
      const older = [{ name: 'file', json: '0', attachments: [new Uint8Array([7])] }];
      const state = { ...app.record(1), generations: { attachments: 2 }, older };
      await app.builtIn().read();
      app.leaveNote(state);
      return [state, await app.builtIn().read(), app.note()];
    });
    expect([read, note]).toEqual([state, null]);
  });

  test('brings nothing back to a database that has been deleted', async ({ page }) => {
    const seen = await page.evaluate(async () => {
      await app.builtIn().read();
      app.leaveNote(app.record(1));
      await app.deleteDatabase();
      return [await app.builtIn().read(), app.note()];
    });
    expect(seen).toEqual([undefined, null]);
  });

  test('goes with a later logout', async ({ page }) => {
    const seen = await page.evaluate(async () => {
      const storage = app.builtIn();
      await storage.write('desk', app.record(1), app.after());
      app.leaveNote(app.record(2), 1);
      await storage.write('desk', app.record(3, {}), app.after(1));
      return [app.note(), (await storage.read()).slices];
    });
    expect(seen).toEqual([null, []]);
  });

  test('survives a read that began before it was left', async ({ page }) => {
    const revision = await page.evaluate(async () => {
      const storage = app.builtIn();
      await storage.write('desk', app.record(1), app.after());
      app.leaveNote(app.record(2), 1);
      const reading = storage.read();
      app.leaveNote(app.record(3), 2);
      await reading;
      return (await storage.read()).revision;
    });
    expect(revision).toBe(3);
  });

  test('that another host completes leaves its writer with a success', async ({ page }) => {
    const isStored = await page.evaluate(async () => {
      await app.builtIn().write('desk', app.record(1), app.after());
      app.leaveNote(app.record(2), 1);
      await app.builtIn().read();
      return app.builtIn().write('desk', app.record(2), app.after(1));
    });
    expect(isStored).toBe(true);
  });
});

test.describe('indexedDbStorage()', () => {
  test('stores what a wrapper gives it, whichever slices are listed as changed', async ({
    page,
  }) => {
    const [state, ...seen] = await page.evaluate(async () => {
      const storage = { ...app.indexedDbStorage() };
      const state = { ...app.record(2, { token: 'cipher 2' }), nonce: 2 };
      await storage.write('desk', app.record(1, { token: 'cipher 1', old: 'x' }), app.after());
      const outcomes = [
        await storage.write('desk', state, app.after(1, [])),
        await storage.write('desk', app.record(3), app.after(1)),
      ];
      const read = [await storage.read('desk'), await app.builtIn().read()];
      return [state, outcomes, read, await storage.read('other')];
    });
    expect(seen).toEqual([[true, false], [state, state], undefined]);
  });

  test('closes each connection that it opens', async ({ page }) => {
    const closed = await page.evaluate(async () => {
      let closed = 0;
      const { close } = IDBDatabase.prototype;
      IDBDatabase.prototype.close = function () {
        closed++;
        close.call(this);
      };
      const storage = app.indexedDbStorage();
      await storage.write('desk', app.record(1), app.after());
      await storage.read('desk');
      return closed;
    });
    expect(closed).toBe(2);
  });

  test('counts as the built-in storage only when it is not wrapped', async ({ page }) => {
    const seen = await page.evaluate(() => {
      const { indexedDbStorage, builtInStorageOf } = app.source;
      const storage = indexedDbStorage();
      return [builtInStorageOf(storage, 'desk').clones, builtInStorageOf({ ...storage }, 'desk')];
    });
    expect(seen).toEqual([true, undefined]);
  });
});
