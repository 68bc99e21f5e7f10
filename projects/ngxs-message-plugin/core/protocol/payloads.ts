import type { Payload } from '../values/payload';
import type { Body, WireResult } from './messages';

export function payloadsOf(body: Body): Payload[] {
  switch (body.type) {
    case 'snapshot':
    case 'handover':
      return body.state ? [body.state] : [];
    case 'patch':
      return [body.delta];
    case 'actions':
      return body.actions.map((action) => action.fields);
    case 'results':
      return body.results.flatMap(payloadsOfResult);
    default:
      return [];
  }
}

export function payloadsOfResult(result: WireResult): Payload[] {
  const fields = 'id' in result ? [] : [result.action.fields];
  return result.status === 'failed' ? [...fields, result.error] : fields;
}
