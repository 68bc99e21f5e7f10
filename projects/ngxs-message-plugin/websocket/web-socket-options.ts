export interface WebSocketOptions {
  /** The relay's address, such as `wss://example.com/sync`. */
  readonly url: string | URL;
  /**
   * Names the store. A room has one host and any number of children. A function is called for each
   * connection, so `reconnect()` can move a window to another room.
   */
  readonly room: string | (() => string);
  /** What the relay checks. A function is called for each connection, and again before its token expires. */
  readonly token?: string | (() => string | Promise<string>);
}

/** The options of one stay in one room. */
export interface RoomOptions extends WebSocketOptions {
  readonly room: string;
}
