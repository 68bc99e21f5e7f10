import { checkOptions } from '../../../core';
import { beforeStates, type FeatureMaker, type MessagePluginFeature } from '../../context';
import { provideLocalFields } from './local-fields';
import { type LocalWritesOptions, localWritesRules } from './options';
import { holdUntilSynced } from './start-up-gate';
import { provideWriters } from './writers';

/**
 * A feature that runs each action in the window that dispatched it, and sends only the change to the
 * host. Give it to every window.
 */
export function withLocalWrites(options: LocalWritesOptions = {}): MessagePluginFeature {
  const checked = checkOptions<LocalWritesOptions>(options, localWritesRules());
  const localFields = provideLocalFields(checked);
  const gate = beforeStates(() =>
    holdUntilSynced(({ isFromInit }, isShared) => !!isFromInit && isShared),
  );
  const feature: FeatureMaker = {
    ɵname: 'withLocalWrites',
    ɵprovide: ({ role }) => [
      ...localFields,
      provideWriters(checked, role),
      role === 'host' ? [] : gate,
    ],
  };
  return feature;
}
