declare module 'webext-redux/lib/strategies/deepDiff/diff' {
  const exported: { default(before: unknown, after: unknown): unknown };
  export default exported;
}

declare module 'webext-redux/lib/strategies/deepDiff/patch' {
  const exported: { default<T>(before: T, difference: unknown): T };
  export default exported;
}

declare module 'redux-state-sync/dist/syncState.umd.js' {
  type Dispatch = (action: never) => unknown;
  export function createStateSyncMiddleware(config: {
    channel: string;
  }): (store: { dispatch: Dispatch }) => (next: Dispatch) => (action: object) => unknown;
}
