declare module 'webext-redux/lib/strategies/deepDiff/diff' {
  export default function diff(before: unknown, after: unknown): unknown;
}

declare module 'webext-redux/lib/strategies/deepDiff/patch' {
  export default function patch<T>(before: T, difference: unknown): T;
}

declare module 'redux-state-sync/dist/syncState.umd.js' {
  type Dispatch = (action: never) => unknown;
  export function createStateSyncMiddleware(config: {
    channel: string;
  }): (store: { dispatch: Dispatch }) => (next: Dispatch) => (action: object) => unknown;
}
