import { describe, expect, it } from 'vitest';
import { childOf, counterApp } from '../../test/hosted-rooms';
import { Add } from '../../../ngxs-message-plugin/test/counter';
import { eventually, metric, startRelay } from '../../test/relays';

describe('a hosted room', () => {
  it('opens once for children that join together, and is saved and closed when idle', async () => {
    const { hostRoom, storage, events } = counterApp();
    const relay = await startRelay({ hostRoom, idleTimeout: 20 });
    const children = [childOf(relay.url), childOf(relay.url), childOf(relay.url)];
    await Promise.all(children.map((child) => child.dispatch(new Add())));
    await eventually(() => children.map((child) => child.getSnapshot().count)).toEqual([3, 3, 3]);
    expect(await metric(relay, 'open_rooms')).toBe(1);

    for (const child of children) child.close();
    await eventually(() => relay.health().rooms).toBe(0);
    expect(events).toEqual(['open app', 'close app']);
    expect([...storage.texts.keys()]).toEqual(['app']);
    expect(await metric(relay, 'room_closings_total{reason="idle"}')).toBe(1);

    const later = childOf(relay.url);
    await later.whenSynced();
    expect([later.getSnapshot(), later.errors]).toEqual([{ count: 3 }, []]);
  });
});
