/** The same for the plugin and for the client, so that they meet with no configuration. */
export const DEFAULT_CHANNEL = 'NGXS Messages';
export const DEFAULT_DISPATCH_TIMEOUT = 10_000;
