import { createRequire } from 'node:module';
import { afterEach, beforeEach, describe, vi } from 'vitest';
import { hasNamespaces } from './network.js';

function canLoadKoffi() {
  try {
    return Boolean(createRequire(import.meta.url)('koffi').load('libc.so.6'));
  } catch {
    return false;
  }
}

export const hasBatchedReader =
  process.platform === 'linux' && ['x64', 'arm64'].includes(process.arch) && canLoadKoffi();

/** Defines tests once for each way of reading packets. Every bridge that they start uses that reader. */
export function describeOnEachReader(name, define) {
  for (const reader of ['batched', 'dgram']) {
    const canRun = hasNamespaces && (reader === 'dgram' || hasBatchedReader);
    describe.skipIf(!canRun)(`${name}, with the ${reader} reader`, () => {
      beforeEach(() => void vi.stubEnv('EWD_READER', reader));
      afterEach(() => void vi.unstubAllEnvs());
      define(reader);
    });
  }
}
