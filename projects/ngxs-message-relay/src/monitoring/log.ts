import { inspect } from 'node:util';

/** Where a relay logs. A pino logger fits, and so does `console`. */
export type Logger = Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>;

const MAX_CAUSES = 5;

/** Keeps only the text of an error and its causes, since an HTTP client's error holds its whole request. */
export function toLoggable(error: unknown, hide = (text: string) => text): Error {
  const messages: string[] = [];
  let next = error;
  while (next !== undefined && messages.length < MAX_CAUSES) {
    messages.push(next instanceof Error ? next.message : inspect(next, { depth: -1 }));
    next = next instanceof AggregateError ? next.errors[0] : (next as Error | null)?.cause;
  }
  const stack = (error instanceof Error && error.stack) || '';
  return Object.assign(new Error(hide(messages.filter(Boolean).join(': '))), {
    stack: hide(stack),
  });
}
