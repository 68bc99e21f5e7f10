import type * as Crypto from 'node:crypto';
import type * as Fs from 'node:fs';
import type * as Path from 'node:path';
import { SyncError } from '../../core';

export interface NodeModules {
  readonly fs: typeof Fs;
  readonly path: typeof Path;
  readonly crypto: typeof Crypto;
  readonly isWindows: boolean;
}

/** The modules are not imported, because a bundler for the browser would try to follow an import. */
export function nodeModules(): NodeModules {
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  if (!node?.getBuiltinModule) {
    throw new SyncError('unsupported', 'fileStorage() needs Node 20.16 or later.');
  }
  return {
    fs: node.getBuiltinModule('node:fs'),
    path: node.getBuiltinModule('node:path'),
    crypto: node.getBuiltinModule('node:crypto'),
    isWindows: node.platform === 'win32',
  };
}

/** Gives `undefined` if the file or folder that `work` needs does not exist. */
export function unlessMissing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

export function isMissing(error: unknown): boolean {
  return (error as Partial<NodeJS.ErrnoException> | undefined)?.code === 'ENOENT';
}
