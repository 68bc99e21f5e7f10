import { checkOptions } from '../../../core';
import type { FeatureMaker, MessagePluginFeature } from '../../context';
import { provideLocalFields } from './local-fields';
import { type LocalWritesOptions, localWritesRules } from './options';
import { provideStartUpGate } from './start-up-gate';
import { provideWriters } from './writers';

/**
 * A feature that runs each action in the window that dispatched it, and sends only the change to the
 * host. Give it to every window.
 */
export function withLocalWrites(options: LocalWritesOptions = {}): MessagePluginFeature {
  const checked = checkOptions<LocalWritesOptions>(options, localWritesRules());
  const localFields = provideLocalFields(checked);
  const gate = provideStartUpGate(({ isFromInit }, isShared) => !!isFromInit && isShared);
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
