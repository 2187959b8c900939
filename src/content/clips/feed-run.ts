import { causeOf } from '../../common/errors.js';
import type { Picture } from '../../common/picture.js';
import { whenDone } from '../../common/steps.js';
import type { FeedContent } from '../../model/clip.js';
import { targetOf } from '../playback/player.js';
import type { ClipRun, Reading, RunTick } from './run.js';

const RETRY_MS = 1000;

/** The newest picture of a stream or a device. It keeps the last one while the feed is away. */
export class FeedRun implements ClipRun {
  readonly isEndless = true;
  fault: string | undefined;

  readonly #content: FeedContent;
  readonly #reading: Reading;
  #asksFromMs = -Infinity;
  #newest: Picture | undefined;
  #pixels: Uint8Array | undefined;

  constructor(content: FeedContent, reading: Reading) {
    this.#content = content;
    this.#reading = reading;
  }

  get restMs(): number {
    return this.fault === undefined ? 0 : Infinity;
  }

  at({ wall, order, nowMs }: RunTick): Uint8Array | undefined {
    if (nowMs >= this.#asksFromMs) {
      const { decoders, id } = this.#reading;
      this.#asksFromMs = Infinity;
      whenDone(
        () => decoders.readFeed(id, this.#content, targetOf(wall)),
        ({ picture, fault }) => ([this.#newest, this.fault, this.#asksFromMs] = [picture, fault, -Infinity]),
        (error) => ([this.fault, this.#asksFromMs] = [causeOf(error), nowMs + RETRY_MS]),
      );
    }
    if (this.#newest) [this.#pixels, this.#newest] = [order.toPixels(this.#newest, this.#pixels), undefined];
    if (this.fault !== undefined || this.#pixels) this.#reading.report(this.fault);
    return this.#pixels;
  }

  close(): void {
    this.#reading.close();
  }
}
