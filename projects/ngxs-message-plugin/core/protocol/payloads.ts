import type { Payload } from '../values/payload';
import type { Body, Message, WireAction, WireResult } from './messages';

const FREQUENT = ['patch', 'actions', 'results'];
const SHORT = 2 ** 11;

export function payloadsOf(body: Body): Payload[] {
  switch (body.type) {
    case 'snapshot':
      return [body.state];
    case 'handover':
      return [...(body.state ? [body.state] : []), ...payloadsOfActions(body.entries)];
    case 'leave':
      return payloadsOfActions(body.entries);
    case 'patch':
      return [body.delta];
    case 'actions':
      return payloadsOfActions(body.actions);
    case 'results':
      return body.results.flatMap(payloadsOfResult);
    default:
      return [];
  }
}

function payloadsOfActions(actions: readonly WireAction[] = []): Payload[] {
  return actions.map((action) => action.fields);
}

/** It is of a frequent type and plain JSON, with no payload so long that escaping it would cost much. */
export function isSmall(message: Message): boolean {
  const isShort = ({ json, attachments }: Payload): boolean => !attachments && json.length < SHORT;
  return FREQUENT.includes(message.type) && payloadsOf(message as Message & Body).every(isShort);
}

export function payloadsOfResult(result: WireResult): Payload[] {
  const fields = 'id' in result ? [] : [result.action.fields];
  return result.status === 'failed' ? [...fields, result.error] : fields;
}
