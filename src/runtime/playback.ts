import type { Notify } from '../common/notice.js';
import { serialQueue } from '../common/sharing.js';
import { ClipLibrary } from '../content/clips/library.js';
import type { Decoders } from '../content/playback/decoders.js';
import { Player, targetOf, type ReadChunk } from '../content/playback/player.js';
import type { Clip } from '../model/clip.js';
import type { Wall } from '../model/wall.js';
import { LazyWorker } from '../threads/lazy-worker.js';
import { firstPictureOf } from './clip-preview.js';
import type { BridgeOptions } from './options.js';

const decoderThread = (): LazyWorker<Decoders> =>
  new LazyWorker({ script: 'runtime/decoder-thread.js', limits: { maxYoungGenerationSizeMb: 2 } });

/** Plays a bridge's files and feeds, which another thread decodes. */
export class Playback {
  readonly clips: ClipLibrary;

  readonly #options: BridgeOptions;
  readonly #notify: Notify;
  readonly #previewInTurn = serialQueue();
  readonly #thread = decoderThread();
  /** `--play` may be given a pipe, and waiting for that must not hold up the clips. */
  readonly #playThread = decoderThread();

  constructor(options: BridgeOptions) {
    this.#options = options;
    this.#notify = options.notify ?? ((): void => undefined);
    this.clips = new ClipLibrary(this.#thread.methods, { notify: this.#notify, dateMs: Date.now });
  }

  /** Starts `--play`'s file. Rejects with an InputError, and closes, if it holds nothing for this wall. */
  async play(path: string, wall: Wall): Promise<Player> {
    const { loop: loops = false, fit, background } = this.#options;
    const settings = { path, loops, fit, background };
    const read: ReadChunk = (...args) => this.#playThread.methods.read(0, settings, ...args);
    try {
      return Player.start(settings, wall, await read(targetOf(wall), performance.now()), read, this.#notify);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** A small PNG. Previews are made one at a time, since each may start an ffmpeg. */
  preview(clip: Clip, wall: Wall): Promise<Uint8Array> {
    return this.#previewInTurn(async () =>
      this.#thread.methods.thumbnail(await firstPictureOf(clip, wall, this.clips)),
    );
  }

  /** The threads are not waited for, since one may be stuck reading a pipe. Each ffmpeg ends with its thread. */
  close(): void {
    for (const thread of [this.#thread, this.#playThread]) void thread.close();
  }
}
