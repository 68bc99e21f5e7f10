// What every `StateStorage` must do. It uses no test runner, so that it also runs in a browser's page.
import type { StateStorage, StoredChange, StoredState } from '../index';

/** Each call gives another storage object on the same data, as another process would have. */
type Open = () => StateStorage;
type ExpectEqual = (actual: unknown, expected: unknown) => void;

export function record(revision: number, slices: Record<string, string> = {}): StoredState {
  const list = Object.entries(slices).map(([name, json]) => ({ name, json }));
  return { format: 1, version: 0, revision, slices: list };
}

export function changeBetween(before: StoredState | undefined, after: StoredState): StoredChange {
  const left = new Map(before?.slices.map(({ name, json }) => [name, json]));
  const changed = after.slices.filter(({ name, json }) => left.get(name) !== json);
  for (const { name } of after.slices) left.delete(name);
  return {
    replaces: before?.revision,
    changed: changed.map(({ name }) => name),
    removed: [...left.keys()],
  };
}

export const save = (storage: StateStorage, state: StoredState, before?: StoredState) =>
  storage.write('desk', state, changeBetween(before, state));

/** Texts that an encoding, an escape or a comparison could damage or confuse with one another. */
export const ODD_TEXTS = [
  ...['desk', 'Desk', 'desk ', 'head', '__proto__', 'NULL', '../desk', '{a,b}', '$1'],
  ...[`it's "quoted"; --`, 'back\\slash', '\\x00', '\\u0000', '%0000', 'two\r\nlines'],
  ...['\0', 'a\0', 'a\0b', '\ud800', '\udc00', '\udc00\ud800', '\ufffd', '\ufeffdesk', '\xff\xfe'],
  ...['\u00e9', 'e\u0301', '漢字😀'],
];

/** Two hundred characters of four bytes each, with no pattern that would compress well. */
const LONG_NAME = String.fromCodePoint(
  ...Array.from({ length: 200 }, (_, index) => 0x20000 + ((index * index * 7919) % 40_000)),
);

export const STORAGE_CONTRACT: Record<string, (open: Open, equal: ExpectEqual) => Promise<void>> = {
  async 'has nothing under a new name'(open, equal) {
    equal(await open().read('desk'), undefined);
  },

  async 'keeps every field of a record, also one that it does not know'(open, equal) {
    const full = {
      ...record(2 ** 31 - 1, { cart: '[1]' }),
      version: 3,
      progress: [['writer', 2]] as const,
      store: 'first',
      notes: { saves: [], texts: ODD_TEXTS },
      later: { field: [null, 1.5] },
    };
    equal(await save(open(), full), true);
    equal(await open().read('desk'), full);

    const bare = record(0, { cart: '[1]' });
    equal(await save(open(), bare, full), true);
    equal(await open().read('desk'), bare);
  },

  async 'adds, changes, reorders and removes slices'(open, equal) {
    const steps = [
      record(5, { zebra: '1', apple: '2', mango: '3' }),
      record(0, { zebra: '1', apple: '20', mango: '3', berry: '4' }),
      record(9, { berry: '4', mango: '3', apple: '20', zebra: '1' }),
      record(2, { mango: '3' }),
      record(7),
      record(8, { zebra: '1' }),
    ];
    for (const [index, state] of steps.entries()) {
      equal(await save(open(), state, steps[index - 1]), true);
      equal(await open().read('desk'), state);
    }
  },

  async 'refuses to replace a revision that it was not told of, and changes nothing'(open, equal) {
    const other = record(3, { cart: '"other"', more: '1' });
    equal(await save(open(), other, record(1)), false);
    equal(await open().read('desk'), undefined);

    const stored = record(0, { cart: '"stored"', user: '1' });
    await save(open(), stored);
    equal(await save(open(), other), false);
    equal(await save(open(), other, { ...stored, revision: 2 }), false);
    equal(await open().read('desk'), stored);
  },

  async 'lets exactly one of several writers replace a revision'(open, equal) {
    let before: StoredState | undefined;
    for (const round of [10, 20, 30]) {
      const rivals = [1, 2, 3, 4, 5].map((writer) =>
        record(round + writer, { both: `${round + writer}`, [`own${writer}`]: `${round}` }),
      );
      const answers = await Promise.all(rivals.map((state) => save(open(), state, before)));
      equal(answers.filter(Boolean), [true]);
      before = rivals[answers.indexOf(true)];
      equal(await open().read('desk'), before);
    }
  },

  async 'never shows a part of a write'(open, equal) {
    const at = (revision: number) => record(revision, { a: `${revision}`, b: `${revision}` });
    const [writer, reader] = [open(), open()];
    await save(writer, at(0));
    for (let revision = 1; revision <= 20; revision++) {
      const [, ...seen] = await Promise.all([
        save(writer, at(revision), at(revision - 1)),
        reader.read('desk'),
        reader.read('desk').then(() => reader.read('desk')),
      ]);
      for (const state of seen) equal(state, at(state!.revision));
    }
  },

  async 'keeps odd and long names apart'(open, equal) {
    const names = [...ODD_TEXTS, LONG_NAME, `${LONG_NAME.slice(0, -2)}x`, LONG_NAME.slice(0, -1)];
    const states = names.map((_, index) => record(index, { [LONG_NAME]: `${index}` }));
    for (const [index, name] of names.entries()) {
      const state = states[index];
      equal([name, await open().write(name, state, changeBetween(undefined, state))], [name, true]);
    }
    for (const [index, name] of names.entries()) equal(await open().read(name), states[index]);
  },

  async 'keeps the exact text of slices and of their names'(open, equal) {
    const texts = ['', ...ODD_TEXTS];
    const first = { ...record(1), slices: texts.map((text) => ({ name: text, json: text })) };
    await save(open(), first);
    equal(await open().read('desk'), first);

    const slices = first.slices.map(({ name, json }, index) => ({
      name,
      json: index % 2 === 0 ? json : `${json}!`,
    }));
    const second = { ...record(2), slices };
    await save(open(), second, first);
    equal(await open().read('desk'), second);
  },

  async 'keeps a slice of several megabytes'(open, equal) {
    const json = JSON.stringify('ü漢"'.repeat(500_000));
    await save(open(), record(1, { json }));
    equal((await open().read('desk'))?.slices[0].json === json, true);
  },
};
