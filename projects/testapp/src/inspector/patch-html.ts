import type { Delta } from 'jsondiffpatch';
import { format } from 'jsondiffpatch/formatters/html';
import type { Message } from 'ngxs-message-plugin';

/** A patch as a visual diff. The formatter escapes every key and value. docs/protocol.md has the forms. */
export function patchHtml(message: Message): string | undefined {
  if (!('delta' in message)) return undefined;
  try {
    return format(inStockForm(JSON.parse((message.delta as { json: string }).json)) as Delta);
  } catch {
    return undefined;
  }
}

/** Our forms for a reordering and for a `Map` or `Set` become objects, which the formatter knows. */
function inStockForm(delta: unknown): unknown {
  if (typeof delta !== 'object' || !delta || Array.isArray(delta)) return delta;
  if ('$' in delta) return [0, delta];
  const { _t: form, pieces, ...children } = delta as Record<string, unknown>;
  const entries = Object.entries(
    form === 'r' || pieces === undefined ? children : { ...children, pieces },
  );
  return {
    ...(form === 'a' && { _t: form }),
    ...(form === 'r' && { 'new order': [0, pieces] }),
    ...Object.fromEntries(entries.map(([key, child]) => [key, inStockForm(child)])),
  };
}
