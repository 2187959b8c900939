import { causeOf } from '../../common/errors.js';
import { getOrAdd } from '../../common/maps.js';
import { eightBit, resize, type Picture } from '../../common/picture.js';
import { runSteps, waitFor, type NowOrLater, type Steps } from '../../common/steps.js';
import { listFolder, naturalOrder } from '../../files/folder.js';
import { isPictureFile, refusePipe, stampOf } from '../../files/open.js';
import { encodePng } from '../../files/pictures/png.js';
import type { FeedContent, FileContent, FontName } from '../../model/clip.js';
import { readFont, type Font } from '../text/font.js';
import { Decoder, type Chunk, type PlaySettings } from './decoder.js';
import { Feeds, type FeedNews } from './feeds.js';
import { FileOpener } from './file-opener.js';
import { FrameLender } from './frame-lender.js';
import { nextItem, type Playable, type Target } from './playable.js';

const THUMBNAIL_SIDE = 160;

/** How a file starts. A sequence or a recording has no picture of its own. */
export interface FirstFrame {
  readonly kind?: Playable['kind'];
  readonly picture?: Picture;
  readonly fault?: string;
  /** What is left out of it. */
  readonly warning?: string;
}

/** All the reading and decoding that playing needs. In a live bridge it is on a thread of its own. */
export class Decoders {
  readonly #opener: FileOpener;
  readonly #decoders = new Map<number, Decoder>();
  readonly #feeds = new Feeds();
  readonly #lender = new FrameLender();

  constructor(opener = new FileOpener()) {
    this.#opener = opener;
  }

  /**
   * Each call has the settings, so that a thread that has died and started again needs nothing more. With `needed`,
   * frames are only lent: see `FrameLender`.
   */
  read(id: number, settings: PlaySettings, target: Target, nowMs: number, needed?: number): NowOrLater<Chunk> {
    const decoder = getOrAdd(this.#decoders, id, () => new Decoder(settings, this.#opener));
    const chunk = decoder.read(target, nowMs);
    return needed === undefined ? chunk : runSteps(this.#lent(id, chunk, needed));
  }

  readFeed(id: number, feed: FeedContent, target: Target): Promise<FeedNews> {
    return this.#feeds.read(id, feed, target);
  }

  /** Ends the reading of a file or a feed, or with no id, of all. */
  close(id?: number): void {
    for (const each of id === undefined ? [...this.#decoders.keys()] : [id]) {
      this.#decoders.get(each)?.close();
      this.#decoders.delete(each);
      this.#lender.takeBack(each);
    }
    this.#feeds.close(id);
  }

  stamps(paths: readonly string[]): (string | undefined)[] {
    return paths.map(stampOf);
  }

  arePictures(paths: readonly string[]): boolean[] {
    return paths.map(isPictureFile);
  }

  firstFrame(file: FileContent, target: Target): NowOrLater<FirstFrame> {
    return runSteps(this.#firstFrame(file, target));
  }

  /** With the name that follows `last`, which need not be there any more. */
  listFolder(path: string, last?: string): { names: string[]; after: string | undefined } {
    const [names, compare] = [listFolder(path), naturalOrder()];
    return { names, after: names.find((name) => last === undefined || compare(name, last) > 0) };
  }

  /** A PNG whose longer side is at most `THUMBNAIL_SIDE`. */
  thumbnail(picture: Picture): Uint8Array {
    const scale = Math.min(1, THUMBNAIL_SIDE / Math.max(picture.width, picture.height));
    const scaled = (length: number): number => Math.max(1, Math.round(length * scale));
    return encodePng(resize(picture, scaled(picture.width), scaled(picture.height)));
  }

  readFont(name: FontName): Font {
    return readFont(name);
  }

  *#lent(id: number, reading: NowOrLater<Chunk>, needed: number): Steps<Chunk> {
    const chunk = yield* waitFor(reading);
    // One that was closed meanwhile would never give its frames back.
    return this.#decoders.has(id) ? this.#lender.lend(id, chunk, needed) : chunk;
  }

  *#firstFrame({ path, fit, background }: FileContent, target: Target): Steps<FirstFrame> {
    let warning: string | undefined;
    let file: Playable | undefined;
    try {
      refusePipe(path);
      file = yield* this.#opener.open(path, {
        ...{ target, fit, background },
        notify: ({ event, message }) => (warning = event === 'picture-partial' ? message : warning),
      });
      const { value, done } = yield* nextItem(file.items());
      return { kind: file.kind, warning, picture: !done && 'picture' in value ? eightBit(value.picture) : undefined };
    } catch (error) {
      return { fault: causeOf(error) };
    } finally {
      file?.close();
    }
  }
}

/** `Decoders` on this thread or on another. */
export type AnyDecoders = {
  readonly [Name in keyof Decoders]: (
    ...args: Parameters<Decoders[Name]>
  ) => NowOrLater<Awaited<ReturnType<Decoders[Name]>>>;
};
