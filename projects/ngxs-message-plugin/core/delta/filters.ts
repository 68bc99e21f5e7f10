import {
  type Delta as StockDelta,
  type DiffContext,
  DiffPatcher,
  type Filter,
} from 'jsondiffpatch';
import { collectionOf } from '../values/collections';
import { leavesAreEqual, sharedKind } from '../values/equality';
import { type CollectionKind, type Dictionary, isDomException, type Kind } from '../values/kind';
import type { ValueTypes } from '../values/value-type';
import { type Delta, type Diff, replaced } from './delta';
import { diffCollection, diffObject } from './diff-keyed';
import { diffList } from './diff-list';

interface Comparison {
  readonly diff: Diff;
  readonly types: ValueTypes;
}

/** Making one costs more than a small diff does, so all share it. */
let pipeline: DiffPatcher | undefined;
let comparison: Comparison | undefined;

/** Compares two objects by their kind. `diff` compares their children. */
export function diffByKind(
  left: object,
  right: object,
  diff: Diff,
  types: ValueTypes,
): Delta | undefined {
  if (!pipeline) {
    pipeline = new DiffPatcher();
    pipeline.processor.pipes.diff.clear().append(...createFilters());
  }
  const outer = comparison;
  comparison = { diff, types };
  try {
    return pipeline.diff(left, right) as Delta | undefined;
  } finally {
    comparison = outer;
  }
}

/**
 * The filters of jsondiffpatch's diff pipe, in order. They stand in for its stock ones, which are
 * quadratic on arrays and wrong on most values that JSON lacks.
 */
function createFilters(): Filter<DiffContext>[] {
  return [
    filter('kinds', (context, { types }) => {
      context.leftType = sharedKind(context.left, context.right, types);
      if (!context.leftType) finish(context, replaced(context.right));
    }),
    filter('objects', (context, { diff }) => {
      if (context.leftType !== 'object') return;
      finish(context, diffObject(context.left as Dictionary, context.right as Dictionary, diff));
    }),
    filter('arrays', (context, { diff }) => {
      if (context.leftType !== 'array') return;
      finish(context, diffList(context.left as unknown[], context.right as unknown[], diff));
    }),
    filter('collections', (context, { diff }) => {
      if (!collectionOf(context.leftType)) return;
      const kind = context.leftType as CollectionKind;
      const delta = diffCollection(kind, context.left as object, context.right as object, diff);
      // Only its constructor can give a DOMException a name and a message.
      finish(context, delta && isDomException(context.right) ? replaced(context.right) : delta);
    }),
    filter('leaves', (context, { types }) => {
      const equal = leavesAreEqual(context.leftType as Kind, context.left, context.right, types);
      finish(context, equal ? undefined : replaced(context.right));
    }),
  ];
}

function filter(
  filterName: string,
  run: (context: DiffContext, comparison: Comparison) => void,
): Filter<DiffContext> {
  return Object.assign((context: DiffContext) => run(context, comparison as Comparison), {
    filterName,
  });
}

function finish(context: DiffContext, delta: Delta | undefined): void {
  context.setResult(delta as StockDelta).exit();
}
