import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  inject,
  type Provider,
  type Type,
} from '@angular/core';
import { BroadcastTransport } from '../../browser';
import { createTransport, isTransportFactory } from '../../core';
import { outsideAngularClock, type Settings, TRANSPORT } from '../context';
import { MessageCommunicationService } from './message-communication.service';
import { PORTS } from './message-port.service';
import { transportOf, TransportService } from './transport-service';

export function provideTransport(settings: Settings): Provider[] {
  const useFactory = (): unknown =>
    transportOf(inject(MessageCommunicationService), outsideAngularClock());
  return [provideService(settings), { provide: TRANSPORT, useFactory }];
}

/** Turns the `messageHandler` option into a provider of `MessageCommunicationService`. */
function provideService(settings: Settings): Provider {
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
        new TransportService(createTransport(messageHandler, side, outsideAngularClock())),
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
