import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { MessagePort } from 'node:worker_threads';

const MOST_GARBAGE_BYTES = 12_000_000;

/** Undefined if another thread turns the flag off meanwhile. */
function findCollector(): (() => void) | undefined {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('globalThis.gc') as (() => void) | undefined;
  setFlagsFromString('--no-expose-gc');
  return collect;
}

/**
 * V8 lets 64 MB of dead buffers gather in each thread, and has no setting for that. So a thread that makes many, and
 * has time to spare, collects them itself between calls.
 */
export function collectBuffersEarly(port: MessagePort): void {
  let collect: (() => void) | undefined;
  let leastBytes = Infinity;
  port.on('message', () => {
    const bytes = getHeapStatistics().external_memory;
    leastBytes = Math.min(leastBytes, bytes);
    if (bytes - leastBytes < MOST_GARBAGE_BYTES) return;
    (collect ??= findCollector())?.();
    leastBytes = Infinity;
  });
}
