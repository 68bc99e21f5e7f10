import { type EnvironmentProviders, inject, type Provider } from '@angular/core';
import { Actions, NGXS_PLUGINS, withNgxsPreboot } from '@ngxs/store';
import { isServer } from '../is-server';
import { ActionFeed } from './action-feed';
import { ActionRouter } from './action-router';
import { NgxsChildStore } from './child-store';
import { DispatchGate } from './dispatch-gate';
import { FormDrafts } from './form-drafts';
import { Forwarder } from './forwarder';
import { NgxsHostStore } from './host-store';
import { KnownActions } from './known-actions';
import { LazyLoader } from './lazy-loader';
import { Locality } from './locality';
import { HandlerRegistry, REGISTRY_PROVIDERS } from './ngxs-internals';
import { RoleChanges } from './role-changes';

/** Everything that ties into NGXS. */
export function provideStoreBinding(): (Provider | EnvironmentProviders)[] {
  return [
    REGISTRY_PROVIDERS,
    [ActionFeed, ActionRouter, DispatchGate, FormDrafts, Forwarder, KnownActions, LazyLoader],
    [Locality, NgxsChildStore, NgxsHostStore, RoleChanges],
    { provide: NGXS_PLUGINS, useExisting: DispatchGate, multi: true },
    { provide: Actions, useFactory: () => inject(ActionFeed).actions$ },
    withNgxsPreboot(() => {
      if (!isServer()) inject(HandlerRegistry).routeWith(inject(ActionRouter));
    }),
  ];
}
