import { checkOptions } from '../../../core';
import type { MessagePluginFeature } from '../../context';
import { LocalWritesFeature } from './feature';
import { type LocalWritesOptions, localWritesRules } from './options';

export { LocalWritesFeature } from './feature';
export { type LocalWritesOptions, localWritesRules } from './options';

/** Has each action run in the window that dispatched it, and only its writes travel. Give it to every window. */
export function withLocalWrites(options: LocalWritesOptions = {}): MessagePluginFeature {
  const checked = checkOptions<LocalWritesOptions>(options, localWritesRules());
  return new LocalWritesFeature(checked, ({ isFromInit }) => !!isFromInit);
}
