import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { eventually } from './relays';

/** A bare socket, which can say anything to a relay. */
export async function connect(url: string, options?: ClientOptions) {
  const socket = new WebSocket(url, options);
  const frames: any[] = [];
  const closed = new Promise<{ code: number; reason: string }>((resolve) =>
    socket.on('close', (code, reason) => resolve({ code, reason: String(reason) })),
  );
  socket.on('message', (data) => {
    const [header, ...body] = String(data).split('\n');
    frames.push({ ...JSON.parse(header), body: body.join('\n') });
  });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.on('error', () => undefined);

  const ofKind = (kind: string) => frames.filter(({ op }) => op === kind);
  return {
    socket,
    frames,
    closed,
    ofKind,
    say: (header: object) => socket.send(JSON.stringify(header)),
    messages: () => ofKind('message'),
    bodies: () => ofKind('message').map(({ body }) => body),
    send: (body: string, header = {}) =>
      socket.send(`${JSON.stringify({ op: 'send', ...header })}\n${body}`),
    /** Once this resolves, the relay has dealt with all that was sent, and its answers are here. */
    async roundTrip() {
      const pongs = ofKind('pong').length;
      socket.send('{"op":"ping"}');
      await eventually(() => ofKind('pong')).toHaveLength(pongs + 1);
    },
  };
}

export type Client = Awaited<ReturnType<typeof connect>>;

export function joinFrame(fields: object = {}) {
  const secret = crypto.randomUUID();
  return JSON.stringify({ op: 'join', version: 1, room: 'desk', role: 'child', secret, ...fields });
}

/** Resolves with the welcome, or with the close. */
export async function knock(url: string, fields?: object, options?: ClientOptions) {
  const client = await connect(url, options);
  client.socket.send(joinFrame(fields));
  const welcomed = once(client.socket, 'message').then(() => 'welcome');
  return { client, answer: await Promise.race([welcomed, client.closed]) };
}

export async function join(url: string, fields?: object, options?: ClientOptions) {
  const { client, answer } = await knock(url, fields, options);
  expect(answer).toBe('welcome');
  return client;
}

export async function answerTo(url: string, fields?: object, options?: ClientOptions) {
  return (await knock(url, fields, options)).answer;
}

/** Learns a child's id as a host does, from its first message. It repeats, as the protocol would. */
export async function idOf(child: Client, host: Client): Promise<string> {
  const mark = crypto.randomUUID();
  const heard = () => host.messages().find(({ body }) => body === mark);
  await eventually(() => heard() ?? child.send(mark)).toBeDefined();
  return heard().from;
}

export const refusal = (code: number, reason: string) => ({
  code,
  reason: expect.stringContaining(reason),
});
