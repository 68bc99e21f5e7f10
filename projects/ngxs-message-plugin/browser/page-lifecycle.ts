import type { Stop } from '../core';
import { isFirefox } from './engine';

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
  // By its events: in WebKit `document.hidden` turns true before `pagehide`, and the event comes after.
  let isHidden = document.hidden;

  function onPageHide(event: PageTransitionEvent): void {
    if (isHidden) listener.hide(event.persisted);
    else leaving = event;
  }

  function onVisibilityChange(): void {
    isHidden = document.hidden;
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

/** Tells of each moment that may be a page's last. A phone ends a hidden one with no word. */
export function watchLeaving(onHidden: () => void, onGoing: () => void): Stop {
  if (typeof window === 'undefined') return () => undefined;
  const onChange = (): void => {
    if (document.hidden) onHidden();
  };
  // Firefox stops the scripts of a site's last tab as it closes, even within `pagehide`.
  const endings = isFirefox() ? ['beforeunload', 'pagehide'] : ['pagehide'];
  window.addEventListener('visibilitychange', onChange);
  for (const type of endings) window.addEventListener(type, onGoing);
  return () => {
    window.removeEventListener('visibilitychange', onChange);
    for (const type of endings) window.removeEventListener(type, onGoing);
  };
}
