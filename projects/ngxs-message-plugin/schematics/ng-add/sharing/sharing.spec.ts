import { NodeWorkflow } from '@angular-devkit/schematics/tools';
import { afterEach, describe, expect, it } from 'vitest';
import { run, STATE, state, STORE } from '../test/run';

const FILES = {
  'main.ts': `${STORE}provideStore([])`,
  'user.ts': state('user', '{ currentUser: null, isLoading: false }'),
  'courses.ts': state('courses', '{ currentCourse: null }'),
};

describe('with --share', () => {
  it('says what it wrote, and points out what it did not write', async () => {
    const { text, said, warnings } = await run(FILES, { share: 'user,courses' });
    expect(text).toContain(
      `withNgxsTabs(['user', 'courses'], { localFields: ['user.isLoading'] })`,
    );
    expect(said).toMatch(/written to localFields.*\n {2}user\.isLoading\n/);
    expect(said).toMatch(/may belong to one window.*\n.*\n {2}courses\.currentCourse\n/);
    expect(said).toContain('Share what belongs to the user');
    expect(warnings).toEqual([]);
  });

  it('takes the name of a class', async () => {
    const { text } = await run(FILES, { share: 'CoursesState,courses' });
    expect(text).toContain(`withNgxsTabs(['courses'])`);
  });

  it('keeps a name that matches no state, and reports it with the nearest', async () => {
    const { text, warnings } = await run(FILES, { share: 'Course' });
    expect(text).toContain(`withNgxsTabs(['Course'])`);
    expect(warnings).toEqual([
      expect.stringContaining(
        '"Course" matches no state that was found. The nearest is "courses".',
      ),
    ]);
  });

  it('leaves out a nested state, and names its parent', async () => {
    const shop = `${state('cart')}@State({ name: 'shop', children: [CartState] }) class Shop {}`;
    const { text, warnings } = await run({ ...FILES, 'shop.ts': shop }, { share: 'cart,courses' });
    expect(text).toContain(`withNgxsTabs(['courses'])`);
    expect(warnings).toEqual([expect.stringContaining('"cart" is nested in the state "shop"')]);
  });
});

describe('with no --share', () => {
  const { isTTY } = process.stdin;
  afterEach(() => void (process.stdin.isTTY = isTTY));

  /** Runs under a workflow like the CLI's. The CLI has a prompt provider only when it may ask. */
  async function runWithPrompt(answer: string[] | undefined, options = {}, interactive = true) {
    const workflow = new NodeWorkflow(process.cwd(), {});
    const questions: unknown[] = [];
    if (answer) {
      workflow.registry.usePromptProvider(async (definitions) => {
        questions.push(...definitions);
        return { [definitions[0].id]: answer };
      });
    }
    return {
      questions,
      ...(await run(FILES, options, undefined, { interactive, engine: { workflow } })),
    };
  }

  it('asks, with no state ticked', async () => {
    process.stdin.isTTY = true;
    const { questions, text } = await runWithPrompt(['user']);
    const items = [
      { value: 'courses', label: 'courses  src/courses.ts' },
      { value: 'user', label: 'user     src/user.ts' },
    ];
    expect(questions).toMatchObject([{ type: 'list', multiselect: true, default: [], items }]);
    expect(text).toContain(`withNgxsTabs(['user'], { localFields: ['user.isLoading'] })`);
  });

  it.each([
    ['the CLI may not ask', true, undefined, true],
    ['the input is no terminal', false, ['user'], true],
    ['the calling schematic is not interactive', true, ['user'], false],
  ])('writes an empty list and prints the states when %s', async (_, tty, answer, interactive) => {
    process.stdin.isTTY = tty;
    const { questions, text, said } = await runWithPrompt(answer, {}, interactive);
    expect(questions).toEqual([]);
    expect(text).toContain('provideStore([], withNgxsTabs([]))');
    expect(said).toContain('Found 2 states:\n  courses, user\n');
  });

  it.each([{ share: '' }, { role: 'host' }])('does not ask with %j', async (options) => {
    process.stdin.isTTY = true;
    expect((await runWithPrompt(['user'], options)).questions).toEqual([]);
  });

  it('prints 60 states on a few short lines', async () => {
    const names = Array.from({ length: 60 }, (_, index) => `feature${index}`);
    const states = Object.fromEntries(names.map((name) => [`${name}.ts`, state(name)]));
    const { said } = await run({ 'main.ts': FILES['main.ts'], ...states });
    const lines = said.split('\n');
    expect(said.match(/feature\d+/g)?.sort()).toEqual(names.sort());
    expect(lines.length).toBeLessThan(15);
    expect(lines.filter((line) => line.length > 100)).toEqual([]);
  });

  it('names the class of a state whose name it cannot read', async () => {
    const odd = `${STATE}@State({ name: location.hash }) class OddState {}`;
    const { warnings } = await run({ ...FILES, 'odd.ts': odd });
    expect(warnings).toEqual([expect.stringContaining('\n  OddState in src/odd.ts')]);
  });
});
