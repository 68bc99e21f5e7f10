import { inject, provideAppInitializer } from '@angular/core';
import { type Message, MessagePortService } from '../../index';
import { type App, JsonBus, startApp } from '../../test/apps';
import { seededRandom } from '../../test/random';
import { transportContract } from '../../test/transport-contract';

transportContract('port', () => {
  let host: MessagePortService | undefined;
  const children: App[] = [];
  const link = (child: MessagePortService) => {
    const { port1, port2 } = new MessageChannel();
    child.addPort(port1);
    host?.addPort(port2);
  };
  return async (isHost, options) => {
    const providers = isHost ? [] : [provideAppInitializer(() => link(inject(MessagePortService)))];
    const app = await startApp(isHost, {}, { ...options, providers });
    if (isHost) {
      host = app.get(MessagePortService);
      for (const child of children) link(child.get(MessagePortService));
    } else {
      children.push(app);
    }
    return app;
  };
});

transportContract('broadcast', () => {
  const config = {
    messageHandler: 'broadcast',
    broadcastChannelName: crypto.randomUUID(),
  } as const;
  return (isHost, options) => startApp(isHost, config, options);
});

transportContract('custom JSON', () => {
  const bus = new JsonBus();
  return (isHost, options) => startApp(isHost, { messageHandler: bus.provider }, options);
});

class FaultyBus extends JsonBus {
  private readonly random = seededRandom(1);

  override postMessage(message: Message) {
    // The contract asks for prompt news of a host that has gone, which needs its goodbye.
    const copies = message.type === 'bye' ? 1 : this.random.pick([0, 1, 1, 1, 1, 2]);
    for (let copy = 0; copy < copies; copy++) {
      setTimeout(() => super.postMessage(message), this.random.below(10));
    }
  }
}

transportContract('lossy custom', () => {
  const bus = new FaultyBus();
  return (isHost, options) => startApp(isHost, { messageHandler: bus.provider }, options);
});
