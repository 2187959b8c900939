import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf } from '../../common/errors.js';
import type { Picture } from '../../common/picture.js';
import { feedInput } from '../../files/video/arguments.js';
import { findFfmpeg, needsFfmpeg } from '../../files/video/ffmpeg.js';
import { VideoReader } from '../../files/video/reader.js';
import type { FeedContent } from '../../model/clip.js';
import type { Target } from './playable.js';

/** The newest picture, if the asker has not had it, and why no more are coming. */
export interface FeedNews {
  readonly picture?: Picture;
  readonly fault?: string;
}

/** A feed that is silent for this long has a fault. One that had pictures is then connected again. */
const SILENCE_MS = 4000;
/** A new connection has longer, since it may have to wait for a key frame. */
const CONNECT_MS = 20_000;
const RETRY_MS = 1000;
const ANSWER_MS = 500;

/** One stream or device. It connects again and again until it is closed. */
class Feed {
  picture: Picture | undefined;
  fault: string | undefined;

  readonly #waiting = new Set<() => void>();
  #reader: VideoReader | undefined;
  #isClosed = false;

  constructor(
    readonly key: string,
    content: FeedContent,
    target: Target,
  ) {
    void this.#keepConnected(content, target);
  }

  /** Resolves at the next picture or fault, or soon. */
  news(): Promise<void> {
    return new Promise((resolve) => {
      const answer = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(answer);
        resolve();
      };
      const timer = setTimeout(answer, ANSWER_MS);
      this.#waiting.add(answer);
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#reader?.close();
  }

  #tell(picture: Picture | undefined, fault: string | undefined): void {
    [this.picture, this.fault] = [picture ?? this.picture, fault];
    for (const answer of this.#waiting) answer();
  }

  async #keepConnected({ address, device, fit, background }: FeedContent, size: Target): Promise<void> {
    const request = { input: feedInput(address, device), size, fit, background, colours: { isUntaggedHd: false } };
    while (!this.#isClosed) {
      try {
        const program = findFfmpeg();
        if (program === undefined) throw needsFfmpeg(undefined, { name: 'a feed' });
        await this.#receive((this.#reader = new VideoReader({ ...request, program })));
      } catch (error) {
        // ffmpeg repeats the address, which may hold a password.
        this.#tell(undefined, causeOf(error).replace(/[a-z]+:\/\/\S+/g, 'its address'));
      }
      await sleep(RETRY_MS, undefined, { ref: false });
    }
  }

  async #receive(reader: VideoReader): Promise<void> {
    let hasHadPicture = false;
    const unanswered = setTimeout(() => reader.close(), CONNECT_MS);
    const silent = setTimeout(() => {
      this.#tell(undefined, 'no picture is coming');
      if (hasHadPicture) reader.close();
    }, SILENCE_MS);
    while (!reader.end) {
      await reader.news();
      for (let picture; (picture = reader.take()); hasHadPicture = true) {
        clearTimeout(unanswered);
        silent.refresh();
        this.#tell(picture, undefined);
      }
    }
    for (const timer of [unanswered, silent]) clearTimeout(timer);
    if (!reader.wasClosed) throw new Error(reader.end.cause ?? 'the sender has stopped');
  }
}

/** The feeds that are being read. Those who read the same one share it, since a port or a device opens only once. */
export class Feeds {
  readonly #byAddress = new Map<string, Feed>();
  readonly #readers = new Map<number, { readonly address: string; given?: Picture }>();

  async read(id: number, content: FeedContent, target: Target): Promise<FeedNews> {
    const { address, fit, background } = content;
    const key = JSON.stringify([target.width, target.height, fit, background]);
    let feed = this.#byAddress.get(address);
    let reader = this.#readers.get(id);
    // The newest reader decides how it is fitted.
    if (!feed || (!reader && feed.key !== key)) {
      feed?.close();
      this.#byAddress.set(address, (feed = new Feed(key, content, target)));
    }
    if (!reader) this.#readers.set(id, (reader = { address }));
    if (feed.picture === reader.given || feed.fault !== undefined) await feed.news();
    if (feed.picture === reader.given || feed.fault !== undefined) return { fault: feed.fault };
    return { picture: (reader.given = feed.picture) };
  }

  /** With no id, all are closed. */
  close(id?: number): void {
    if (id === undefined) this.#readers.clear();
    else this.#readers.delete(id);
    const wanted = new Set([...this.#readers.values()].map(({ address }) => address));
    for (const [address, feed] of this.#byAddress) {
      if (wanted.has(address)) continue;
      feed.close();
      this.#byAddress.delete(address);
    }
  }
}
