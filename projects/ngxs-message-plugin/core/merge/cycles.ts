/*
 * Two moves that are each fine may together hang two nodes of a tree beneath each other, which cuts both
 * off from the root. Where nodes are nested, `follow-moves.ts` sees the branch vanish. This file is for
 * the two ways to store a tree flat:
 *
 *   [{ id: 1, parentId: 2 }, { id: 2, parentId: 1 }]
 *   { a: { children: ['b'] }, b: { children: ['a'] } }
 *
 * A writer whose own tree has no cycle says so. If the merged tree has one, the writer's moves are lost.
 */

import { isObject } from '../values/kind';
import type { RowChanges } from './change';
import { idFieldOf } from './identity';
import type { RowSearch } from './row-search';
import type { Rows } from './rows';

const PARENT = /^parent(Id|_id|Key)?$/;

/** The address of a list of children, with the id of its owner. */
const CHILDREN = /([^/=]*)\/(?:child|sub)[^/]*$/;

/** The field that names a row's parent, if the change sets it in any row. */
export function changedParentField({ edit = [] }: RowChanges): string | undefined {
  for (const [, , rowChange] of edit) {
    const fieldEdits = Array.isArray(rowChange) ? undefined : rowChange.edit;
    const found = fieldEdits?.find(([, field]) => typeof field === 'string' && PARENT.test(field));
    if (found) return found[1] as string;
  }
  return undefined;
}

export function hasCycleOfParents({ keys, values }: Rows, field: string): boolean {
  const parents = new Map<string, string>();
  values.forEach((row, at) => {
    if (!isObject(row)) return;
    const parent = row[field];
    if (typeof parent !== 'string' && typeof parent !== 'number') return;
    const id = keys ? keys[at] : row[idFieldOf(row) ?? 'id'];
    parents.set(String(id), String(parent));
  });
  return hasCycle(parents);
}

/** The edited row, with the parent that it had before. */
export function withParentOf(old: unknown, edited: unknown, field: string): unknown {
  if (!isObject(old) || !isObject(edited) || old[field] === edited[field]) return edited;
  return { ...edited, [field]: old[field] };
}

export function isListOfChildren(address: string): boolean {
  return CHILDREN.test(address);
}

export function hasCycleOfChildren(search: RowSearch): boolean {
  const parents = new Map<string, string>();
  for (const list of search.listsOf('plain')) {
    const owner = CHILDREN.exec(search.addressOf(list))?.[1];
    if (owner === undefined) continue;
    for (const child of list.contents.rows.values) parents.set(String(child), owner);
  }
  return hasCycle(parents);
}

/** Climbs from each node until it meets a node that this climb, or an earlier one, has passed. */
function hasCycle(parents: ReadonlyMap<string, string>): boolean {
  const passedFrom = new Map<string, string>();
  for (const start of parents.keys()) {
    if (passedFrom.has(start)) continue;
    let node: string | undefined = start;
    while (node !== undefined && !passedFrom.has(node)) {
      passedFrom.set(node, start);
      node = parents.get(node);
    }
    if (node !== undefined && passedFrom.get(node) === start) return true;
  }
  return false;
}
