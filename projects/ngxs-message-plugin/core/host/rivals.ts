import { advice } from '../advice';
import { firstTime } from '../first-time';
import type { Address, Wire } from '../protocol/wire';
import { SyncError } from '../sync-error';

/** Answers another host's message on a shared channel, so that both report that there are two. */
export function watchForRivals(wire: Wire): (type: 'heartbeat' | 'rival', sender: Address) => void {
  const isNewRival = firstTime();
  return (type, sender) => {
    if (sender.link || (type === 'rival' && !isNewRival(sender.id))) return;
    wire.send({ type: 'rival' }, sender);
    // A heartbeat may be a dead host's last word, so only an answer is proof.
    if (type === 'heartbeat') return;
    const message = `Two hosts share one channel.${advice('two-hosts')}`;
    wire.report(new SyncError('duplicate-host', message), sender.id);
  };
}
