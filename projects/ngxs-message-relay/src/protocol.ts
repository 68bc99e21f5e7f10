import { CLOSE } from '../../ngxs-message-plugin/websocket/relay-protocol';

export * from '../../ngxs-message-plugin/websocket/relay-protocol';

/** Ends one connection. The message is the close reason, so it holds nothing that a peer sent. */
export class Refusal extends Error {
  constructor(
    readonly code: number,
    reason: string,
    options?: ErrorOptions,
  ) {
    super(reason, options);
  }
}

export const ROOM_HAS_HOST = new Refusal(
  CLOSE.roomHasHost,
  'The room has a host already. Make this one a child, or give it a room of its own.',
);
