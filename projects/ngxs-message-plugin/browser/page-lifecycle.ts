import type { Stop } from '../core';

export interface PageListener {
  /** @param mayReturn the page goes into the back/forward cache */
  hide(mayReturn: boolean): void;
  freeze?(): void;
  /** The page is back, from the cache or from being frozen. */
  show(): void;
}

/**
 * Follows `pagehide` and `pageshow`, which unlike `unload` keep the page cacheable.
 *
 * `hide` has to come after the app's own `pagehide` listeners, whose parting dispatches must still
 * leave. A page that is leaving also turns hidden. If that comes second, it is the last word; if it
 * comes first, it is the moment to go to the back of the queue for `pagehide`.
 */
export function watchPage(listener: PageListener): Stop {
  if (typeof window === 'undefined') return () => undefined;
  let leaving: PageTransitionEvent | undefined;

  function onPageHide(event: PageTransitionEvent): void {
    if (document.hidden) listener.hide(event.persisted);
    else leaving = event;
  }

  function onVisibilityChange(): void {
    window.removeEventListener('pagehide', onPageHide);
    window.addEventListener('pagehide', onPageHide);
    if (leaving) listener.hide(leaving.persisted);
    leaving = undefined;
  }

  function onPageShow(event: PageTransitionEvent): void {
    if (event.persisted) listener.show();
  }

  const onFreeze = (): void => listener.freeze?.();
  const onResume = (): void => listener.show();

  window.addEventListener('pagehide', onPageHide);
  window.addEventListener('pageshow', onPageShow);
  window.addEventListener('visibilitychange', onVisibilityChange);
  document.addEventListener('freeze', onFreeze);
  document.addEventListener('resume', onResume);
  return () => {
    window.removeEventListener('pagehide', onPageHide);
    window.removeEventListener('pageshow', onPageShow);
    window.removeEventListener('visibilitychange', onVisibilityChange);
    document.removeEventListener('freeze', onFreeze);
    document.removeEventListener('resume', onResume);
  };
}

/** Calls back at each moment that may be a page's last. A phone ends a hidden one with no word. */
export function watchLeaving(onLeaving: () => void): Stop {
  if (typeof window === 'undefined') return () => undefined;
  const listener = ({ type }: Event): unknown =>
    (type === 'pagehide' || document.hidden) && onLeaving();
  const events = ['visibilitychange', 'pagehide'];
  for (const type of events) window.addEventListener(type, listener);
  return () => events.forEach((type) => window.removeEventListener(type, listener));
}
