import type { Stop } from '../core';

/** The browser has loaded this page ahead of a navigation, and the user has not seen it yet. */
export function isPrerendering(): boolean {
  return typeof document !== 'undefined' && !!(document as { prerendering?: boolean }).prerendering;
}

/** Calls the listener when this prerendered page is shown. In any other page it is never called. */
export function onActivation(listener: () => void): Stop {
  if (!isPrerendering()) return () => undefined;
  // A function of its own, so that one listener can be registered twice and stopped once.
  const onChange = (): void => listener();
  document.addEventListener('prerenderingchange', onChange, { once: true });
  return () => document.removeEventListener('prerenderingchange', onChange);
}
