declare const ngDevMode: unknown;

const ADVICE = {
  'at-root': 'It syncs the whole store. Move it next to provideStore() or NgxsModule.forRoot().',
  'data-action':
    'A data action of @angular-ru/ngxs runs only in the window that calls it. Call it from an @Action handler, or list its state in "localStates".',
  emitter:
    '@ngxs-labs/emitter makes up another type for it in each window. Give its @Receiver a "type".',
  'fixed-host': `The role must be true or false, not 'auto'.`,
  'local-action': 'Make it one in the child too.',
  'local-writes':
    'Give every window withLocalWrites(), and the host an "allowWrite" that admits this one.',
  'missing-state': 'Provide its state on the host, or list it in "lazyStates" or "localStates".',
  'nested-state': 'Only top-level states can be listed. List its parent, or move it out.',
  once: 'Provide it once, as either the host or a child.',
};

/** Like the core's `advice`, for the errors that only an Angular app can have. */
export function advice(topic: keyof typeof ADVICE): string {
  return typeof ngDevMode === 'undefined' || ngDevMode ? ` ${ADVICE[topic]}` : '';
}
