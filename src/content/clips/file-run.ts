import { flatten } from '../../colour/blend.js';
import type { Overlay } from '../../colour/overlay.js';
import type { Picture } from '../../common/picture.js';
import type { FileContent } from '../../model/clip.js';
import { Frame } from '../../model/frame.js';
import type { Wall } from '../../model/wall.js';
import { epaperStepMs } from '../pace.js';
import type { FirstFrame } from '../playback/decoders.js';
import { Player, type ReadChunk } from '../playback/player.js';
import type { ClipRun, Reading, RunTick } from './run.js';

export interface FileParts extends Reading {
  /** How the file starts, as it is now, if that has been read ahead. */
  firstFrame(): FirstFrame | undefined;
  readonly loops: boolean;
  readonly isPreview?: boolean;
}

/** A file of any kind. A first frame that was read ahead is shown at once, and is all that a still needs. */
export class FileRun implements ClipRun {
  restMs = 0;
  fault: string | undefined;

  readonly #content: FileContent;
  readonly #parts: FileParts;
  #playing: { readonly player: Player; wall: Wall } | undefined;
  /** What `#pixels` were made from: a picture, or a state of a sequence's or a recording's channels. */
  #madeFrom: Picture | string | undefined;
  #pixels: Uint8Array | undefined;

  constructor(content: FileContent, parts: FileParts) {
    this.#content = content;
    this.#parts = parts;
  }

  get overMs(): number | undefined {
    return this.#playing?.player.overMs;
  }

  get isEndless(): boolean {
    return (this.#playing?.player.kind ?? this.#parts.firstFrame()?.kind) === 'still';
  }

  at(tick: RunTick): Uint8Array | undefined {
    const first = this.#playing ? undefined : this.#parts.firstFrame();
    if (first?.picture && first.picture !== this.#madeFrom)
      this.#pixels = tick.order.toPixels((this.#madeFrom = first.picture));
    const isEnough = first?.picture !== undefined && (first.kind === 'still' || this.#parts.isPreview === true);
    // A still that has gone bad is held, until the next one has been read ahead.
    if (isEnough || (first?.fault !== undefined && this.#pixels)) [this.restMs, this.fault] = [Infinity, first.fault];
    else this.#play(tick);
    if (this.fault !== undefined || this.#pixels) this.#parts.report(this.fault);
    return this.#pixels;
  }

  close(): void {
    if (this.#playing) this.#parts.close();
  }

  #play({ wall, order, nowMs, byMs }: RunTick): void {
    if (!this.#playing) {
      const { path, fit, background } = this.#content;
      const { decoders, id, loops } = this.#parts;
      const settings = { path, fit, background, loops, isOptional: true, leastFrameMs: epaperStepMs(wall.panel) };
      const read: ReadChunk = (...args) => decoders.read(id, settings, ...args);
      this.#playing = { player: new Player(settings, wall, read, () => undefined, order), wall };
    }
    const { player } = this.#playing;
    if (this.#playing.wall !== wall) player.reload((this.#playing.wall = wall));
    const overlay = player.advance(nowMs, byMs);
    this.fault = player.fault;
    this.restMs = player.kind === undefined && this.fault === undefined ? 0 : Math.max(0, player.nextChangeMs - nowMs);
    if (overlay) this.#take(overlay, wall);
    else if (player.kind === 'recording') this.#pixels ??= new Uint8Array(order.length);
  }

  #take(overlay: Overlay, wall: Wall): void {
    const { picture, gain, tint } = overlay;
    if (!(picture instanceof Frame)) {
      [this.#pixels, this.#madeFrom] = [picture.bytes, undefined];
      return;
    }
    const state = `${gain} ${tint?.join() ?? ''} ${picture.revisions.reduce((sum, revision) => sum + revision, 0)}`;
    if (state !== this.#madeFrom) [this.#pixels, this.#madeFrom] = [flatten(wall, [overlay]).bytes, state];
  }
}
