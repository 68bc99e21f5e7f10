/** The options of `webSocketTransport`. */
export interface WebSocketOptions<Room extends string | (() => string) = string> {
  /** The relay's address, such as `wss://example.com/sync`. */
  readonly url: string | URL;
  /**
   * Names the store. A room has one host and any number of children. A function is called for each
   * connection, so `reconnect()` can move a window to another room.
   */
  readonly room: Room;
  /** What the relay checks. A function is called for each connection, and again before its token expires. */
  readonly token?: string | (() => string | Promise<string>);
}

/** The options as an app may give them, before a room has been chosen. */
export type GivenOptions = WebSocketOptions<string | (() => string)>;
