import { InputError } from '../../common/errors.js';
import { waitFor, type NowOrLater, type Steps } from '../../common/steps.js';
import type { FittedPicture } from '../../files/pictures/read.js';

const KEPT_BYTES = 32_000_000;
const KEPT_COUNT = 4000;

interface Entry {
  readonly stamp: string;
  picture: NowOrLater<FittedPicture> | InputError;
  bytes: number;
}

/** The pictures that were last used, at the wall's size, so that each is decoded once for each change of its file. */
export class PictureCache {
  /** The least lately used first. */
  readonly #entries = new Map<string, Entry>();

  /** Undefined if it is not kept. Throws as its decoding did. */
  *find(key: string, stamp: string | undefined): Steps<FittedPicture | undefined> {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    if (!entry || entry.stamp !== stamp) return undefined;
    this.#entries.set(key, entry);
    if (entry.picture instanceof InputError) throw entry.picture;
    return yield* waitFor(entry.picture);
  }

  /** Without a stamp, as for a pipe, nothing is kept. */
  *add(key: string, stamp: string | undefined, decode: () => NowOrLater<FittedPicture>): Steps<FittedPicture> {
    if (stamp === undefined) return yield* waitFor(decode());
    const entry = { stamp, bytes: 0 } as Entry;
    this.#entries.set(key, entry);
    try {
      const picture = (entry.picture = yield* waitFor((entry.picture = decode())));
      entry.bytes = picture.frames.reduce((sum, frame) => sum + frame.picture.rgb.byteLength, 0);
      return picture;
    } catch (error) {
      if (error instanceof InputError) entry.picture = error;
      else this.#entries.delete(key);
      throw error;
    } finally {
      this.#trim();
    }
  }

  #trim(): void {
    let bytes = [...this.#entries.values()].reduce((sum, entry) => sum + entry.bytes, 0);
    for (const [key, entry] of this.#entries) {
      if (bytes <= KEPT_BYTES && this.#entries.size <= KEPT_COUNT) return;
      this.#entries.delete(key);
      bytes -= entry.bytes;
    }
  }
}
