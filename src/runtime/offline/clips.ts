import { setImmediate as pause } from 'node:timers/promises';
import { InputError } from '../../common/errors.js';
import { ClipLibrary } from '../../content/clips/library.js';
import { Decoders, type AnyDecoders } from '../../content/playback/decoders.js';
import type { Engine } from '../../engine/engine.js';

/**
 * Gives an engine its clips and its idle picture. `ready` must be awaited before each tick, so that what a tick shows
 * never depends on how long decoding took. For the same reason, clocks start from 1970 and feeds are left out.
 */
export function offlineClips(engine: Engine): { ready(): Promise<void>; close(): void } {
  const decoders = new Decoders();
  const pending = new Set<Promise<unknown>>();
  const awaited = new Proxy({} as AnyDecoders, {
    get:
      (_, name: keyof Decoders) =>
      (...args: unknown[]) => {
        if (name === 'readFeed') throw new InputError('a feed cannot be rendered');
        const result = (decoders[name] as (...args: unknown[]) => unknown)(...args);
        if (result instanceof Promise) pending.add(result);
        return result;
      },
  });
  const dateMs = (): number => engine.state().nowMs;
  engine.compositor.clips.opener = new ClipLibrary(awaited, { notify: () => undefined, dateMs, readsAhead: false });
  return {
    async ready() {
      for (const job of pending) {
        await job.catch(() => undefined);
        pending.delete(job);
        // Whoever waited for it may start more.
        await pause();
      }
    },
    close: () => decoders.close(),
  };
}
