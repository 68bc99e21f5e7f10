// Changes five prices ten times a second: in a real NGXS store, or by hand.
import '@angular/compiler';
import { once } from 'node:events';
import { deflateSync } from 'node:zlib';
import { IMAGE_CONFIG } from '@angular/common';
import { APP_ID, DOCUMENT, enableProdMode } from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { provideStore, Store } from '@ngxs/store';
import { answer, initialState, load, now, orders, reduce } from './shared.js';

const [peers, url] = process.argv.slice(2);
let state = initialState();
let uploaded = 0;
const snapshots = new Set();
let timer;

const { send } = WebSocket.prototype;
WebSocket.prototype.send = function (frame) {
  uploaded += frame.length;
  if (typeof frame === 'string' && frame.slice(0, 300).includes('"type":"snapshot"')) {
    snapshots.add(JSON.parse(frame.split('\n', 1)[0]).stream ?? Symbol());
  }
  send.call(this, frame);
};

async function startPlugin() {
  const [{ withNgxsMessagePlugin }, { webSocketTransport }] = [
    await load(),
    await load('-websocket'),
  ];
  const messageHandler = webSocketTransport({ url, room: 'load' });
  enableProdMode();
  const { injector } = await createApplication({
    providers: [
      { provide: DOCUMENT, useValue: {} },
      { provide: APP_ID, useValue: 'host' },
      { provide: IMAGE_CONFIG, useValue: {} },
      provideStore([], withNgxsMessagePlugin(true, { messageHandler, debounce: 0 })),
    ],
  });
  const publish = () => injector.get(Store).reset(state);
  publish();
  return publish;
}

async function startByHand() {
  const socket = new WebSocket(url);
  await once(socket, 'open');
  return (change) => socket.send(JSON.stringify(change));
}

console.warn = () => undefined;
const publish = await (peers === 'by hand' ? startByHand() : startPlugin());

function tick() {
  const prices = Array.from({ length: 5 }, () => [
    Math.floor(Math.random() * state.rows.length),
    Math.floor(Math.random() * 1e5) / 100,
  ]);
  const change = { prices, sentAt: now() };
  state = reduce(state, change);
  publish(change);
}

answer({
  start: () => void (timer = setInterval(tick, 100)),
  stop: () => (clearInterval(timer), state),
  /** Replaces every row. Gives the size of the state, as it is and compressed. */
  fill(bytes) {
    state = { rows: orders(bytes), sentAt: now() };
    publish();
    const json = JSON.stringify(state);
    return { size: json.length, compressed: deflateSync(json).length };
  },
  /** Since the last call. */
  uploaded() {
    const total = { bytes: uploaded, snapshots: snapshots.size };
    uploaded = 0;
    snapshots.clear();
    return total;
  },
});
