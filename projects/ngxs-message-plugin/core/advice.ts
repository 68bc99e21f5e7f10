declare const ngDevMode: unknown;

const ADVICE = {
  'action-data': 'Put only data in actions.',
  'list-child': `If it is yours, add it to the host's "origin" option.`,
  'list-host': `If it is yours, add it to the child's "origin" option.`,
  'no-answer':
    'Check that one is running, with the same transport and the same channel name or room.',
  'opaque-child': `'null' admits only the host's own iframes and popups.`,
  'opaque-host': `'null' admits only the parent or opener of a file: page.`,
  'open-child': `Open it with window.open() (without "noopener") or in an iframe, or use 'broadcast'.`,
  'origin-form':
    'Give "origin" a scheme and a host with no path or wildcard, such as "https://example.com".',
  'own-channel': 'Give the plugin a channel of its own, and parse any JSON text first.',
  reload: 'Reload the older window.',
  'send-less': 'Send less at once, or narrow the state with "filter".',
  secure: 'Serve it over HTTPS or from localhost.',
  'state-data': 'Keep only data in the state, or remove it with "filter".',
  'two-hosts': 'Make one a child, or give each store its own "broadcastChannelName".',
};

/** How to fix an error, to end its message with. Angular's production builds leave these out. */
export function advice(topic: keyof typeof ADVICE): string {
  return typeof ngDevMode === 'undefined' || ngDevMode ? ` ${ADVICE[topic]}` : '';
}
