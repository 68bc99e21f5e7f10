import { CLOSE, type StreamFrame } from '../../../ngxs-message-plugin/websocket/relay-protocol';

export * from '../../../ngxs-message-plugin/websocket/relay-protocol';

/** Something that a member does in its room. */
export type RoomEvent =
  | { readonly op: 'joined' }
  | { readonly op: 'left'; readonly forGood: boolean }
  | { readonly op: 'message' }
  | { readonly op: 'claims' }
  | StreamFrame;

/** Ends one connection. The message is the close reason, so it holds nothing that a peer sent. */
export class Refusal extends Error {
  /** The detail goes to the log, and never to the peer. */
  readonly detail?: string;

  constructor(
    readonly code: number,
    reason: string,
    options?: ErrorOptions & { readonly detail?: string },
  ) {
    super(reason, options);
    this.detail = options?.detail;
  }
}

export const ROOM_HAS_HOST = new Refusal(
  CLOSE.roomHasHost,
  'The room has a host already. Make this one a child, or give it a room of its own.',
);

export const REPLACED = new Refusal(CLOSE.replaced, 'The same peer has connected again.');

export const TOO_SLOW = new Refusal(
  CLOSE.tooSlow,
  'The peer reads too slowly. It can reconnect and resync.',
);
