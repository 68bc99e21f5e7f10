import { MAX_ATTACHMENTS } from '../limits';
import { isObject } from '../values/kind';
import type { Body, BodyOf, ProtocolMessage } from './messages';
import { payloadsOf } from './payloads';

/**
 * A platform object that cannot be read at the other end, as a `FileSystemHandle` cannot in another
 * origin, takes its whole message with it, and the browser does not say which it was. So each
 * travels just ahead in a message of its own, and the one that needs it has its number instead.
 */
export class Attachments {
  /** Until a peer shows that it expects them in place. */
  private isApart = true;
  private sent = 0;
  private readonly arrived = new Map<unknown, Map<unknown, unknown>>();

  /** The message without its platform objects, which are given to `sendAhead`. */
  detach(original: Body, sendAhead: (body: Body) => void): Body {
    const body = isGreeting(original) ? { ...original, apart: true } : original;
    const natives = payloadsOf(body).flatMap(({ attachments = [] }) =>
      attachments.filter(isNative),
    );
    if (!this.isApart || natives.length === 0 || natives.length > MAX_ATTACHMENTS) return body;

    // This one is sure to be readable, and warns that others may not be.
    sendAhead({ type: 'attachment', id: this.sent });
    this.sent++;
    const replace = (value: unknown): unknown => {
      if (!isNative(value)) return value;
      sendAhead({ type: 'attachment', id: this.sent, value });
      this.sent++;
      return this.sent - 1;
    };
    const copy = (node: unknown): unknown => {
      if (!isObject(node)) return node;
      if (Array.isArray(node)) return node.map(copy);
      const { json, attachments } = node;
      if (Array.isArray(attachments)) return { json, attachments: attachments.map(replace) };
      return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, copy(value)]));
    };
    return copy(body) as Body;
  }

  /** Takes in each message. Returns false for one that was only an attachment. */
  attach(message: ProtocolMessage, sender: unknown): boolean {
    const values = this.arrived.get(sender);
    if (message.type === 'attachment') {
      if (!values) this.arrived.set(sender, new Map([[message.id, message.value]]));
      else if (values.size <= MAX_ATTACHMENTS) values.set(message.id, message.value);
      return false;
    }
    if (isGreeting(message)) this.isApart &&= !!message.apart;
    this.forget(sender);
    for (const { attachments = [] } of payloadsOf(message)) {
      attachments.forEach((one, index) => {
        if (typeof one === 'number') (attachments as unknown[])[index] = values?.get(one);
      });
    }
    return true;
  }

  forget(sender: unknown): void {
    this.arrived.delete(sender);
  }
}

function isGreeting(body: Body): body is BodyOf<'hello' | 'snapshot'> {
  return body.type === 'hello' || body.type === 'snapshot';
}

function isNative(attachment: unknown): boolean {
  return !ArrayBuffer.isView(attachment);
}
