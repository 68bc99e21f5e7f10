import { Actions, ofActionErrored, ofActionSuccessful } from '@ngxs/store';
import { firstValueFrom, map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import type { Config } from '../../index';
import { actionsOf, eventually, startApp, startPair } from '../../test/apps';
import { Add, CounterState, Fail, Put } from '../../test/counter';

async function trio(config: Config = {}) {
  const settings = { mirrorActions: [Add, Fail], ...config };
  const pair = await startPair(settings);
  const other = await startApp(false, { ...settings, messageHandler: pair.bus.provider });
  await other.connection.whenSynced();
  return { ...pair, other };
}

const ONE_ADD = ['[Counter] Add: DISPATCHED', '[Counter] Add: SUCCESSFUL'];

describe('a mirrored action', () => {
  it('reaches children as its class, after its effects, and runs no handler there', async () => {
    const { host, child } = await trio({ debounce: 60_000 });
    const heard = firstValueFrom(
      child.get(Actions).pipe(
        ofActionSuccessful(Add),
        map((action) => [action, child.state().count]),
      ),
    );
    host.store.dispatch(new Add(2));
    expect(await heard).toStrictEqual([new Add(2), 2]);
    expect(child.get(CounterState).handled).toEqual([]);
  });

  it('is seen once by its sender and once by the others, and an unlisted one by no other', async () => {
    const { child, other } = await trio();
    const [own, theirs] = [actionsOf(child), actionsOf(other)];
    await child.dispatch(new Add());
    await child.dispatch(new Put(1));
    await other.dispatch({ type: 'Barrier' });
    expect(own.filter((event) => event.includes('Add'))).toEqual(ONE_ADD);
    expect(theirs.filter((event) => !event.includes('Barrier'))).toEqual(ONE_ADD);
  });

  it('that failed has its error, which is not for the ErrorHandler of a bystander', async () => {
    const { child, other } = await trio();
    const heard = firstValueFrom(other.get(Actions).pipe(ofActionErrored(Fail)));
    await child.dispatch(new Fail());
    expect((await heard).result.error).toMatchObject({ name: 'LimitError' });
    expect(other.unhandled).toEqual([]);
  });

  it('arrives once though the link was down', async () => {
    const { host, child, bus } = await trio();
    const seen = actionsOf(child);
    bus.up = false;
    host.store.dispatch(new Add());
    await eventually(() => bus.log.some(({ type }) => type === 'results')).toBe(true);
    bus.up = true;
    await eventually(() => seen).toEqual(ONE_ADD);
  });

  it('is not sent to a peer that may not dispatch it', async () => {
    const { host, child, bus } = await trio({ allowAction: (action) => !(action instanceof Add) });
    host.store.dispatch(new Add());
    await child.dispatch(new Put(1));
    expect(JSON.stringify(bus.log)).not.toContain(Add.type);
  });

  it('that cannot be sent is reported, and its effects still arrive', async () => {
    const { host, child } = await trio();
    host.store.dispatch(Object.assign(new Add(), { done: () => 0 }));
    await eventually(() => child.state().count).toBe(1);
    expect(host.errors).toMatchObject([{ code: 'not-serializable', path: 'done' }]);
  });
});
