import { setTimeout as delay } from 'node:timers/promises';
import { causeOf } from '../common/errors.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import type { Announcer } from './announce-worker.js';
import { isOnNetwork, type Service } from './services.js';

const GOODBYE_WAIT_MS = 2000;
const HEAP_LIMITS = { maxYoungGenerationSizeMb: 1, maxOldGenerationSizeMb: 64 };

/**
 * Announces a service by mDNS, on a thread of its own, and gives the function that withdraws it. One that listens on
 * loopback loads and sends nothing. The service works without it, so a failure only gives `report` the end of a sentence.
 */
export function announce(service: Service, report: (message: string) => void): () => Promise<void> {
  if (!isOnNetwork(service.address)) return () => Promise.resolve();
  let isWithdrawn = false;
  const fail = (error: unknown): void => {
    if (!isWithdrawn) report(`is not announced by mDNS, so its address must be typed: ${causeOf(error)}.`);
    isWithdrawn = true;
  };
  const thread = new LazyWorker<Announcer>({
    script: 'discovery/announce-worker.js',
    limits: HEAP_LIMITS,
    onDeath: fail,
  });
  thread.methods.announce(service).catch(fail);
  return async () => {
    const goodbye = isWithdrawn ? undefined : thread.methods.withdraw().catch(() => undefined);
    isWithdrawn = true;
    await Promise.race([goodbye, delay(GOODBYE_WAIT_MS, undefined, { ref: false })]);
    await thread.close();
  };
}
