import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  inject,
  type Provider,
  type Type,
} from '@angular/core';
import { createTransport, isTransportFactory } from '../../core';
import type { Settings } from '../config';
import { zonelessClock } from '../zoneless-clock';
import { BroadcastTransport } from './broadcast-transport';
import { MessageCommunicationService } from './message-communication.service';
import { PORTS } from './message-port.service';
import { TransportService } from './transport-service';

/** Turns the `messageHandler` option into a provider of `MessageCommunicationService`. */
export function provideTransport(settings: Settings): Provider {
  const { role, messageHandler, broadcastChannelName } = settings;
  const provide = MessageCommunicationService;
  if (messageHandler === 'port') {
    return { provide, useFactory: () => new TransportService(inject(PORTS).transport) };
  }
  if (messageHandler === 'broadcast') {
    return {
      provide,
      useFactory: () => new TransportService(new BroadcastTransport(broadcastChannelName)),
    };
  }
  if (isTransportFactory(messageHandler)) {
    const side = role === 'host' ? role : 'child';
    return {
      provide,
      useFactory: () =>
        new TransportService(createTransport(messageHandler, side, zonelessClock())),
    };
  }
  if (typeof messageHandler !== 'function') return messageHandler;
  return {
    provide,
    useFactory: () => inject<unknown>(messageHandler, { optional: true }) ?? create(messageHandler),
  };
}

/** Instantiates a class that the app does not provide, dependencies and all. */
function create(type: Type<unknown>): unknown {
  const injector = createEnvironmentInjector([type], inject(EnvironmentInjector));
  inject(DestroyRef).onDestroy(() => injector.destroy());
  return injector.get(type);
}
