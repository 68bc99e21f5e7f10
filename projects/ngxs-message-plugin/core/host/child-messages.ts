import type { Clock } from '../clock';
import { READS_COMPACT_FORMS, readsCompactForms } from '../older-releases/messages';
import type { BodyOf, FromChild } from '../protocol/messages';
import { subjectOf } from '../protocol/transport';
import type { Address, Wire } from '../protocol/wire';
import { toSyncError } from '../sync-error';
import type { RequestRunner } from './request-runner';
import type { PatchScheduler } from './patch-scheduler';
import type { Publisher } from './publisher';
import type { Session } from './session';
import type { Sessions } from './sessions';

export interface ChildMessagesOptions {
  readonly clock: Clock;
  readonly wire: Wire;
  readonly sessions: Sessions;
  readonly publisher: Publisher;
  readonly scheduler: PatchScheduler;
  readonly runner: RequestRunner;
  readonly term: () => number;
}

/** Requests that piled up while the host was busy get one snapshot between them. */
const SNAPSHOT_INTERVAL_MS = 200;

/** New claims have every view made again, so those of a crowd are taken together. */
const RECONSIDER_MS = 50;

/** Answers what children ask of a host: a session, a snapshot, a sign of life, to run actions. */
export class ChildMessages {
  constructor(private readonly options: ChildMessagesOptions) {}

  greet(hello: BodyOf<'hello'>, sender: Address): void {
    const { attempt } = hello;
    const { wire, sessions, publisher, scheduler } = this.options;
    if (!readsCompactForms(hello)) publisher.encoder.hasTables = false;
    const known = sessions.at(sender);
    const current = known?.address.id === sender.id ? known : undefined;
    if (current && attempt < current.attempt) return;

    try {
      const session =
        current?.attempt === attempt
          ? current
          : sessions.open(sender, wire.peerAt(sender), attempt);
      sessions.heardFrom(session);
      scheduler.keepBeating();
      this.sendSnapshot(session);
    } catch (cause) {
      this.refuse(sender, cause);
    }
  }

  serve(message: Exclude<FromChild, { type: 'hello' }>, sender: Address): void {
    const { wire, sessions, runner } = this.options;
    const session = sessions.at(sender);
    if (message.type === 'leave') {
      const isOwn = session?.address.id === sender.id;
      if (isOwn && (message.anySession || message.session === session.id)) sessions.close(session);
      return;
    }
    if (session?.id !== message.session) {
      wire.send({ type: 'bye', session: message.session }, sender);
      return;
    }

    sessions.heardFrom(session);
    switch (message.type) {
      case 'resync':
        return this.sendSnapshot(session);
      case 'ping':
        if (session.hasNewRights) this.sendSnapshot(session);
        session.hasNewRights = false;
        wire.send({ type: 'heartbeat', seq: session.feed.seq }, sender);
        return;
      case 'pong':
        // A child asks again for the results of its own actions, but not for mirrored ones.
        if (session.isMissingResults(message.seen)) runner.acknowledge(session);
        return;
      case 'actions':
        for (const [id, action] of session.accept(message)) runner.run(session, id, action);
        // A tab that is starting waits for what its first actions write at once.
        if (message.first === 0 && !message.retry) runner.answerAfterPatch(session);
        else runner.acknowledge(session);
    }
  }

  /** A child with new claims may see another view, and have other rights. */
  reconsider(session: Session): void {
    const { sessions, publisher, scheduler } = this.options;
    sessions.heardFrom(session);
    sessions.changed();
    session.withdrawMirrored();
    if (!publisher.hasOneView) scheduler.flush.within(RECONSIDER_MS);
    if (publisher.mayWrite(session.peer) === session.mayWrite) return;
    session.hasNewRights = true;
    session.lastSnapshotAt = -Infinity;
    this.sendSnapshot(session);
  }

  sendSnapshot(session: Session): void {
    const { clock, wire, scheduler, publisher, term } = this.options;
    if (clock.now() - session.lastSnapshotAt < SNAPSHOT_INTERVAL_MS) return;
    if (scheduler.flush.scheduled) scheduler.flush.now();
    const { id, attempt, feed, address } = session;
    try {
      const contents = publisher.snapshot(feed);
      session.mayWrite = publisher.mayWrite(session.peer);
      const failure = wire.send(
        {
          type: 'snapshot',
          attempt,
          session: id,
          term: term(),
          mayWrite: session.mayWrite,
          ...READS_COMPACT_FORMS,
          ...(session.peer.claims && { sub: subjectOf(session.peer) }),
          ...contents,
        },
        address,
      );
      if (failure?.code === 'limit') throw failure;
    } catch (cause) {
      this.refuse(address, cause);
    }
    session.lastSnapshotAt = clock.now();
  }

  private refuse(child: Address, cause: unknown): void {
    const { wire } = this.options;
    const error = toSyncError(cause, 'transport', 'The host failed to serve a child');
    wire.report(error);
    // A filter that throws for a peer with claims says that this user may see nothing.
    const revokes = error.code === 'forbidden' && !!child.link?.claims;
    const refusal = { type: 'refused', code: error.code, reason: error.message } as const;
    wire.send(revokes ? { ...refusal, revokes } : refusal, child);
  }
}
