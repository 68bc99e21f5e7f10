import type { Delta } from 'jsondiffpatch';
import { format } from 'jsondiffpatch/formatters/html';
import type { Message } from 'ngxs-message-plugin';

/** A patch as a visual diff. The formatter escapes every key and value. docs/protocol.md has the forms. */
export function patchHtml(message: Message): string | undefined {
  if (!('delta' in message)) return undefined;
  try {
    const html = format(asObjects(JSON.parse((message.delta as { json: string }).json)) as Delta);
    // Angular sanitizes the result, and would warn of these attributes.
    return html?.replace(/ data-key="[^"]*"/g, '');
  } catch {
    return undefined;
  }
}

/**
 * The formatter knows neither our form for a reordering nor those for a `Map` or `Set`, and of an
 * array it would list every index. As changes to an object, all of them read well.
 */
function asObjects(delta: unknown): unknown {
  // The formatter draws a move with a script, which has no place here.
  if (Array.isArray(delta)) return delta[2] === 3 ? [0, `moved to ${String(delta[1])}`] : delta;
  if (typeof delta !== 'object' || !delta) return delta;
  if ('$' in delta) return [0, delta];
  const { _t: form, ...parts } = delta as Record<string, unknown>;
  if (form === 'r') {
    return { 'new order': [0, parts['pieces']], edits: asObjects(parts['edits']) };
  }
  const label = (key: string): string => (form === 'a' ? key.replace(/^_/, 'old ') : key);
  return Object.fromEntries(
    Object.entries(parts).map(([key, part]) => [label(key), asObjects(part)]),
  );
}
