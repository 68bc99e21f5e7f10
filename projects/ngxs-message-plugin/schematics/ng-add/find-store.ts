import ts from 'typescript';
import { callsInto } from './imports';

/** A call that sets up the root store. */
export interface StoreCall {
  readonly kind: 'provider' | 'module';
  readonly call: ts.CallExpression;
}

export function parse(path: string, text: string): ts.SourceFile {
  return ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
}

export function findStores(file: ts.SourceFile): StoreCall[] {
  return callsInto('@ngxs/store', file).flatMap(({ name, call }): StoreCall[] => {
    if (name === 'provideStore') return [{ kind: 'provider', call }];
    return name === 'NgxsModule.forRoot' ? [{ kind: 'module', call }] : [];
  });
}

export function hasPlugin(file: ts.SourceFile): boolean {
  return callsInto('ngxs-message-plugin', file).some(({ name }) =>
    /^(withNgxs(MessagePlugin|Tabs|Host|Child)$|NgxsMessagePluginModule\.)/.test(name),
  );
}

/** Finds the `withNgxsTabs([])` or `forTabs([])` that a run with no chosen state left behind. */
export function findEmptyTabs(file: ts.SourceFile): ts.CallExpression | undefined {
  return callsInto('ngxs-message-plugin', file)
    .filter(({ name }) => name === 'withNgxsTabs' || name === 'NgxsMessagePluginModule.forTabs')
    .map(({ call }) => call)
    .find((call) => call.arguments.length === 1 && call.arguments[0].getText() === '[]');
}

/** Such a file runs in a worker or on a server, with a store that is not the page's. */
export function startsHost(file: ts.SourceFile): boolean {
  return callsInto('ngxs-message-plugin/headless', file).some(({ name }) => name === 'startHost');
}
