/** What `hostRoom` is given. */
export interface RoomToHost {
  readonly name: string;
  /** Pass it to `withNgxsHost`. It serves one host in this room, and what is inside is private. */
  readonly messageHandler: { readonly createTransport: (...internal: never[]) => unknown };
}

/** What `hostRoom` resolves with, such as the result of `startHost`. */
export interface RoomHost {
  /** Saves the state, and frees everything. */
  close(): Promise<void>;
}

/** Starts the host of a room that has a child and no host. */
export type HostRoom = (room: RoomToHost) => Promise<RoomHost>;
