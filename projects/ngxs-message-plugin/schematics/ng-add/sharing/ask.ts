import type { SchematicContext, workflow } from '@angular-devkit/schematics';
import type { State } from '../states/find-states';
import { WHAT_TO_SHARE } from './report';

/**
 * Lets the user tick the states to share, and returns none if there is nobody to ask.
 *
 * The choices are unknown when `schema.json` is written, so this hands a second schema to the CLI.
 * The CLI then shows its own prompt, and stays silent when its output is no terminal, in CI, with
 * `--interactive=false` and with `--defaults`.
 */
export async function askWhichToShare(
  context: SchematicContext,
  states: readonly State[],
): Promise<string[]> {
  // The CLI does not check that its input is a terminal, and would wait on a pipe for ever.
  if (states.length === 0 || !context.interactive || !process.stdin.isTTY) return [];
  const registry = (context.engine.workflow as Partial<workflow.BaseWorkflow> | null)?.registry;
  if (!registry) return [];

  const nameWidth = Math.max(...states.map(({ name }) => name.length));
  const items = states.map(({ name, file }) => ({
    value: name,
    label: `${name.padEnd(nameWidth)}  ${file}`,
    // The prompt repeats the answer in this form.
    short: name,
  }));
  const message = `${WHAT_TO_SHARE}\n  Which states should the tabs share?`;
  const ask = await registry.compile({
    type: 'object',
    properties: {
      states: {
        type: 'array',
        items: { type: 'string' },
        // `--defaults` skips only a question that has a default.
        default: [],
        'x-prompt': { type: 'list', multiselect: true, message, items },
      },
    },
  });
  const answers: { states?: string[] } = {};
  await ask(answers);
  return answers.states ?? [];
}
