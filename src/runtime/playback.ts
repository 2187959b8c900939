import type { Notify } from '../common/notice.js';
import type { PlaySettings } from '../content/playback/decoder.js';
import { Player, type ReadChunk } from '../content/playback/player.js';
import type { Wall } from '../model/wall.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import type { DecoderCalls } from './decoder-thread.js';
import type { BridgeOptions } from './options.js';

export interface Playback {
  readonly player: Player;
  close(): void;
}

/** Plays a file that another thread decodes. Rejects with an InputError if it holds nothing for this wall. */
export async function startPlayback(path: string, wall: Wall, options: BridgeOptions): Promise<Playback> {
  const settings: PlaySettings = {
    path,
    loops: options.loop ?? false,
    fit: options.fit,
    background: options.background,
  };
  const notify: Notify = options.notify ?? (() => undefined);
  const thread = new LazyWorker<DecoderCalls>({ script: 'runtime/decoder-thread.js' });
  const read: ReadChunk = (size, nowMs) => thread.methods.read(settings, size, nowMs);
  // It is not waited for, since it may be stuck reading a pipe.
  const close = (): void => void thread.close();
  try {
    const first = await read({ width: wall.width, height: wall.height }, performance.now());
    return { player: Player.start(settings, wall, first, read, notify), close };
  } catch (error) {
    close();
    throw error;
  }
}
