/*
 * A model-written corpus of the state shapes that apps commonly have. The handlers are written as an
 * app's developer would write them, with no regard to how the merge works. Some shapes have a rule
 * that no merge of states can keep, such as a stored total, because real apps have such rules too.
 */

import { accountShapes } from './accounts';
import { boardShapes } from './boards';
import { cartShapes } from './carts';
import { entityShapes } from './entities';
import { fetchedListShapes } from './fetched-lists';
import { formShapes } from './forms';
import { selectionShapes } from './selections';
import type { Shape } from './shape';
import { treeShapes } from './trees';
import { unionShapes } from './unions';

export const CORPUS: readonly Shape[] = [
  ...entityShapes,
  ...cartShapes,
  ...boardShapes,
  ...treeShapes,
  ...fetchedListShapes,
  ...formShapes,
  ...unionShapes,
  ...accountShapes,
  ...selectionShapes,
];
