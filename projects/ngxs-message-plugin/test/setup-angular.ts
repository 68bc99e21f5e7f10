import '@angular/compiler';
import { afterEach, beforeEach, vi } from 'vitest';
import { destroyApps } from './apps';

// The plugin logs each problem that it reports. Tests read them from `errors$`.
beforeEach(() => void vi.spyOn(console, 'warn').mockImplementation(() => undefined));
afterEach(destroyApps);
