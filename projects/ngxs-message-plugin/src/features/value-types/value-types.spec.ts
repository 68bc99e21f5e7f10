import dayjs from 'dayjs';
import { Decimal } from 'decimal.js';
import { describe, expect, it } from 'vitest';
import { createClient } from '../../../client';
import { ChildHandler, type ValueType, withValueTypes } from '../../../index';
import { eventually, startPair, valuesOf } from '../../../test/apps';
import { Add, CounterState, Fail, Put } from '../../../test/counter';
import { startDesk } from '../../../test/desk';
import { useTabs } from '../../../test/tabs';
import { withLocalWrites } from '../local-writes';

const { openTab } = useTabs();

class Money {
  readonly #amount: Decimal;
  constructor(
    amount: Decimal.Value,
    readonly currency = 'EUR',
  ) {
    this.#amount = new Decimal(amount);
  }
  get amount() {
    return this.#amount;
  }
}

class Overdrawn extends Error {
  constructor(readonly by: Money) {
    super('Overdrawn');
  }
}

const TYPES: ValueType[] = [
  { name: 'dayjs', is: dayjs.isDayjs, encode: (day) => day.valueOf(), decode: dayjs },
  { name: 'decimal', is: Decimal.isDecimal, encode: String, decode: (text) => new Decimal(text) },
  {
    name: 'url',
    is: (value) => value instanceof URL,
    encode: String,
    decode: (text) => new URL(text),
  },
  {
    name: 'money',
    is: (value) => value instanceof Money,
    encode: ({ amount, currency }) => ({ amount, currency }),
    decode: ({ amount, currency }) => new Money(amount, currency),
  },
  {
    name: 'overdrawn',
    is: (value) => value instanceof Overdrawn,
    encode: ({ by }) => by,
    decode: (by) => new Overdrawn(by),
  },
];
// Development mode would freeze the class that each Decimal refers to.
const typed = { features: [withValueTypes(...TYPES)], developmentMode: false };

const sample = (n: number) => {
  const shared = { n };
  return {
    first: shared,
    day: dayjs(n),
    links: new Map([['a', new URL(`https://example.com/${n}`)]]),
    prices: [new Money(`0.${n}`)],
    again: shared,
  };
};
function expectSample({ day, links, prices, again }: any, n: number) {
  const texts = [
    day.add(1, 'ms').valueOf(),
    links.get('a').pathname,
    prices[0].amount.times(10).toString(),
    again,
  ];
  expect(texts).toEqual([n + 1, `/${n}`, String(n), { n }]);
}

describe('an instance of a value type keeps its methods', () => {
  it('in actions and in the state, where it changes as a whole and keeps its reference while equal', async () => {
    const { host, child } = await startPair({}, typed);
    for (const n of [1, 2]) {
      await child.dispatch(new Put(sample(n)));
      for (const app of [host, child]) expectSample(app.state().data, n);
    }
    const emitted = valuesOf(child, 'data');
    await child.dispatch(new Put(sample(2)));
    child.get(ChildHandler).init();
    await child.dispatch(new Add());
    expect([emitted.length, host.errors, child.errors]).toEqual([1, [], []]);
  });

  it('in an error, and as one', async () => {
    const { host, child } = await startPair({}, typed);
    host.get(CounterState).error = new Overdrawn(new Money(5));
    const [error] = await child.dispatch(new Fail());
    expect([error instanceof Overdrawn, error.by.amount.toFixed(1)]).toEqual([true, '5.0']);
  });

  it('in local writes, which never mix two of them, and in a client', async () => {
    const { network, host, a, b, cross } = await startDesk({}, {}, typed);
    await host.dispatch(new Put({ price: new Money(1) }));
    await network.flush();
    await cross(
      [a, () => a.store.dispatch(new Put({ price: new Money(1, 'USD') }))],
      [b, () => b.store.dispatch(new Put({ price: new Money(2) }))],
    );
    const client = createClient<any>({ messageHandler: network.transport(), valueTypes: TYPES });
    await client.whenSynced();
    for (const { data } of [a.state(), client.getSnapshot()])
      expect([data.price.amount.toNumber(), data.price.currency]).toEqual([2, 'EUR']);
    expect(b.errors).toMatchObject([{ code: 'conflict', path: 'data.price' }]);
    client.close();
  });

  it('through a takeover', async () => {
    const open = () => openTab({}, { ...typed, features: [...typed.features, withLocalWrites()] });
    const [first, second] = [await open(), await open()];
    await first.dispatch(new Put(sample(3)));
    first.destroy();
    await eventually(() => second.connection.role()).toBe('host');
    for (const tab of [second, await open()]) expectSample(tab.state().data, 3);
  });
});

describe('a name that the other end lacks is reported with its path', () => {
  const lacking = (path: string) => ({
    code: 'not-serializable',
    path,
    message: expect.stringContaining('"money"'),
  });

  it('in the state and in an error', async () => {
    const { host, child } = await startPair({}, typed, {});
    await host.dispatch(new Put({ price: new Money(1), text: 'kept' }));
    host.get(CounterState).error = Object.assign(new Error('Too much'), { limit: new Money(1) });
    expect(await child.dispatch(new Fail())).toMatchObject([{ message: 'Too much' }]);
    expect(child.state().data).toStrictEqual({ text: 'kept' });
    expect(child.errors).toMatchObject([lacking('data.price'), lacking('limit')]);
  });

  it('in an action, which does not run', async () => {
    const { child } = await startPair({}, {}, typed);
    expect(await child.dispatch(new Put([new Money(1)]))).toMatchObject([
      { ...lacking('value[0]'), mayHaveRun: false },
    ]);
  });

  it('in a write, whose other parts count', async () => {
    const { network, host, open } = await startDesk();
    const child = await open(false, { ...typed, features: [withLocalWrites(), ...typed.features] });
    await child.dispatch(new Put({ price: new Money(1), text: 'kept' }));
    await network.flush();
    expect([host.state().data, child.errors]).toMatchObject([
      { text: 'kept' },
      [lacking('data.price')],
    ]);
  });
});

it('leaves out a value whose type throws, at either end', async () => {
  const refuse = () => JSON.parse('');
  const [, , url, money] = TYPES;
  const options = {
    features: [
      withValueTypes({ ...url, encode: refuse }, { ...money, encode: () => 0, decode: refuse }),
    ],
  };
  const { host, child } = await startPair({}, options);
  await host.dispatch(
    new Put({ link: new URL('https://example.com'), price: new Money(1), text: 'kept' }),
  );
  await eventually(() => child.state().data).toStrictEqual({ text: 'kept' });
  expect([host.errors, child.errors]).toMatchObject([
    [{ path: 'data.link' }],
    [{ path: 'data.price' }],
  ]);
});

it.each<any[]>([[TYPES[0], TYPES[0]], [{ name: 'half' }], [null]])(
  'refuses a wrong list (%#)',
  (...types) => {
    expect(() => withValueTypes(...types)).toThrow(
      /withValueTypes\(\) must be a list of \{ name, is, encode, decode \}/,
    );
  },
);
