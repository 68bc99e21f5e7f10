import type { Stop } from '../core';

export interface PageListener {
  /** @param mayReturn the page goes into the back/forward cache */
  hide(mayReturn: boolean): void;
  show(): void;
}

/** Follows `pagehide` and `pageshow`, which unlike `unload` keep the page cacheable. */
export function watchPage(listener: PageListener): Stop {
  if (typeof window === 'undefined') return () => undefined;

  const onHide = (event: PageTransitionEvent): void => listener.hide(event.persisted);
  const onShow = (event: PageTransitionEvent): unknown => event.persisted && listener.show();
  // Added while the event is captured, `onHide` runs last: after the app's own listeners, whose
  // parting dispatches still have to leave.
  const queueLast = (): void => window.addEventListener('pagehide', onHide, { once: true });

  window.addEventListener('pagehide', queueLast, true);
  window.addEventListener('pageshow', onShow);
  return () => {
    window.removeEventListener('pagehide', queueLast, true);
    window.removeEventListener('pagehide', onHide);
    window.removeEventListener('pageshow', onShow);
  };
}
