import { IMAGE_CONFIG, PlatformLocation } from '@angular/common';
import { FetchBackend, HttpXhrBackend } from '@angular/common/http';
import {
  APP_ID,
  CSP_NONCE,
  DestroyRef,
  DOCUMENT,
  type EnvironmentProviders,
  ErrorHandler,
  inject,
  Injector,
  PLATFORM_ID,
  provideEnvironmentInitializer,
  type Provider,
  provideZonelessChangeDetection,
} from '@angular/core';
import { getActionTypeFromInstance, NGXS_PLUGINS } from '@ngxs/store';
import { config, type Observable, tap } from 'rxjs';
import { SyncError } from '../core';

const ADVICE = 'but this host has no page. Do that in a component, or in a local state.';

/** As V8 and Firefox say it, and as Safari does. */
const MISSING_GLOBAL =
  /^(?:Can't find variable: )?(window|document|location|history|(?:local|session)Storage|alert|confirm|prompt|matchMedia|open)(?: is not defined)?$/;

/** What Angular asks of a page in order to start, and a clear error for whatever else is asked of it. */
export function provideNoPage(): (Provider | EnvironmentProviders)[] {
  const noWarnings = { disableImageSizeWarning: true, disableImageLazyLoadWarning: true };
  return [
    provideZonelessChangeDetection(),
    { provide: APP_ID, useValue: 'host' },
    // Code that asks `isPlatformBrowser` keeps away from the DOM, and 'server' would end the syncing.
    { provide: PLATFORM_ID, useValue: 'worker' },
    { provide: CSP_NONCE, useValue: null },
    { provide: IMAGE_CONFIG, useValue: noWarnings },
    { provide: DOCUMENT, useFactory: absentDocument },
    { provide: PlatformLocation, useFactory: absentLocation },
    { provide: NGXS_PLUGINS, useValue: explainInHandlers, multi: true },
    provideEnvironmentInitializer(catchStrayErrors),
  ];
}

/** Before Angular 22 `HttpClient` uses `XMLHttpRequest`, which Node and service workers lack. */
export function provideFetch(): Provider[] {
  if (typeof XMLHttpRequest !== 'undefined') return [];
  return [{ provide: HttpXhrBackend, useClass: FetchBackend }];
}

function absentDocument(): object {
  // `HttpClient` looks for a cookie, services for what they might use later, and DI for the rest.
  const probed = { name: undefined, then: undefined, ngOnDestroy: undefined };
  const known = { cookie: '', head: null, defaultView: null, ...probed };
  const refuse = (_: object, key: string | symbol): never => {
    throw new SyncError('unsupported', `Something uses document.${String(key)}, ${ADVICE}`);
  };
  return new Proxy(known, {
    get: (target, key) =>
      key in target || typeof key === 'symbol'
        ? (Reflect.get(target, key) as unknown)
        : refuse(target, key),
    set: refuse,
  });
}

/** Lets a state inject the `Router`, as long as it does not navigate. */
function absentLocation(): PlatformLocation {
  const { href, protocol, hostname, port } = globalThis.location ?? new URL('about:blank');
  const listen = () => (): void => undefined;
  const refuse = (): never => {
    throw new SyncError('unsupported', `Something navigates, ${ADVICE}`);
  };
  return {
    ...{ href, protocol, hostname, port, pathname: '/', search: '', hash: '' },
    ...{ pushState: refuse, replaceState: refuse, forward: refuse, back: refuse },
    getBaseHrefFromDOM: () => '/',
    getState: () => null,
    onPopState: listen,
    onHashChange: listen,
  };
}

/** Changes the error in place, since NGXS knows by its identity whether anyone has handled it. */
export function explain(error: unknown, culprit = 'Something'): unknown {
  const name = error instanceof ReferenceError && MISSING_GLOBAL.exec(error.message)?.[1];
  const message = `${culprit} uses "${name}", ${ADVICE}`;
  return name ? Object.assign(error, { code: 'unsupported', message }) : error;
}

function explainInHandlers(
  state: unknown,
  action: unknown,
  next: (state: unknown, action: unknown) => Observable<unknown>,
): Observable<unknown> {
  const error = (cause: unknown): unknown =>
    explain(cause, `A handler of "${getActionTypeFromInstance(action)}"`);
  return next(state, action).pipe(tap({ error }));
}

/** The hosts that are running in this process, the oldest first. */
const runningHosts = /* @__PURE__ */ new Set<Injector>();
let strayErrorHandler: ((error: unknown) => void) | undefined;

/** RxJS throws a subscriber's error from a timer. A page only logs that, and Node would end. */
function catchStrayErrors(): void {
  const injector = inject(Injector);
  runningHosts.add(injector);
  inject(DestroyRef).onDestroy(() => runningHosts.delete(injector));
  // NGXS chains a handler of its own to this one, so it cannot be taken off again. All hosts therefore
  // share one, or a server would keep a handler for each room that it has ever opened.
  if (strayErrorHandler && config.onUnhandledError === strayErrorHandler) return;
  strayErrorHandler = handlerAfter(config.onUnhandledError);
  config.onUnhandledError = strayErrorHandler;
}

/** An error does not tell which host it came from, so the oldest one reports it. */
function handlerAfter(earlier: typeof config.onUnhandledError): (error: unknown) => void {
  return (error) => {
    try {
      if (!earlier) throw error;
      earlier(error);
    } catch (stray) {
      const [injector] = runningHosts;
      if (!injector) throw stray;
      injector.get(ErrorHandler).handleError(explain(stray));
    }
  };
}
