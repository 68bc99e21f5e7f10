import type { Claims, Role } from './protocol';

/** Something that happened in a room. */
export type Notice = { readonly id: string; readonly role: Role } & (
  | { readonly op: 'joined' }
  | { readonly op: 'left'; readonly forGood: boolean }
  | { readonly op: 'message'; readonly to?: readonly string[]; readonly claims?: Claims }
);

export type NoticeListener = (notice: Notice, body?: Buffer) => void;

/** The other relays that serve the same rooms. A notice may be lost, which peers make up for. */
export interface Cluster {
  readonly isReady: boolean;
  /** Hears what other relays publish, until the returned function is called. */
  follow(room: string, listener: NoticeListener): () => void;
  publish(room: string, notice: Notice, body?: Buffer): void;
  /**
   * Makes `id` the room's one host until the returned function is called, or throws a `Refusal`.
   * @param lost called when this relay can no longer be sure that it is the only one
   */
  reserve(room: string, id: string, lost: () => void): Promise<() => void>;
  close(): Promise<void>;
}

const nothing = (): void => undefined;

/** With no other relay there is nobody to tell or to ask. */
export const NO_CLUSTER: Cluster = {
  isReady: true,
  follow: () => nothing,
  publish: nothing,
  reserve: () => Promise.resolve(nothing),
  close: () => Promise.resolve(),
};
