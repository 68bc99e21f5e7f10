import ts from 'typescript';
import type { StoreCall } from './find-store';
import { callsInto } from './imports';
import type { Role } from './snippets';

/** Where the plugin goes in the store's file. */
export type Place =
  /** A provider, as the last argument of `provideStore(...)`. */
  | { readonly kind: 'store-arguments'; readonly call: ts.CallExpression }
  /** A provider, in the `providers` of the NgModule that has these `imports`. */
  | { readonly kind: 'module-providers'; readonly imports: ts.PropertyAssignment }
  /** A provider, after this `importProvidersFrom(...)`. */
  | { readonly kind: 'after-provider'; readonly call: ts.CallExpression }
  /** `NgxsMessagePluginModule`, after this `NgxsModule.forRoot(...)`. */
  | { readonly kind: 'after-module'; readonly call: ts.CallExpression };

/**
 * `NgxsMessagePluginModule` names every role, which puts the engine into the initial bundle. So tabs get
 * the provider `withNgxsTabs`, which loads the engine after the page, wherever a provider can go.
 */
export function findPlace({ kind, call }: StoreCall, role: Role): Place | undefined {
  if (kind === 'provider') return { kind: 'store-arguments', call };
  const forProvider = role === 'auto' ? placeForProvider(call) : undefined;
  return forProvider ?? placeForModule(call);
}

function placeForProvider(forRoot: ts.CallExpression): Place | undefined {
  const holder = holderOf(forRoot);
  if (isAngularCall(holder, 'importProvidersFrom') && ts.isArrayLiteralExpression(holder.parent)) {
    return { kind: 'after-provider', call: holder };
  }
  if (!ts.isPropertyAssignment(holder) || !isNamed(holder, 'imports')) return undefined;

  const metadata = holder.parent;
  // A spread object may bring `providers` of its own, which a second list would replace.
  const hasSpread = metadata.properties.some(ts.isSpreadAssignment);
  if (hasSpread || !isAngularCall(metadata.parent, 'NgModule')) return undefined;
  return { kind: 'module-providers', imports: holder };
}

/** A module has to go into a list, so `const root = NgxsModule.forRoot()` has no place for one. */
function placeForModule(call: ts.CallExpression): Place | undefined {
  const isInList =
    ts.isArrayLiteralExpression(call.parent) || isAngularCall(call.parent, 'importProvidersFrom');
  return isInList ? { kind: 'after-module', call } : undefined;
}

/** The nearest node around an item that is not a list: the property, for `imports: [[item]]`. */
function holderOf(item: ts.Node): ts.Node {
  const { parent } = item;
  const isList = ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent);
  return isList ? holderOf(parent) : parent;
}

function isAngularCall(node: ts.Node, name: string): node is ts.CallExpression {
  if (!ts.isCallExpression(node)) return false;
  if (node.expression.getText() === name) return true;
  const calls = callsInto('@angular/core', node.getSourceFile());
  return calls.some((found) => found.call === node && found.name === name);
}

export function isNamed({ name }: ts.ObjectLiteralElementLike, expected: string): boolean {
  return !!name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) && name.text === expected;
}
