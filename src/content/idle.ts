import type { IdleSettings } from '../model/wall.js';
import { frameColours } from '../colour/frame-colours.js';
import type { Overlay } from '../colour/overlay.js';
import { pixelChannels } from '../wall/compile.js';
import { epaperStepMs } from './pace.js';
import type { PictureSource, SourceTick } from './source.js';

const WHOLE = 1 << 16;

/** The idle picture of one wall, from the moment that it starts to fade in. */
class IdleRun {
  nextChangeMs = -Infinity;

  readonly #idle: IdleSettings;
  readonly #stride: number;
  readonly #fadeMs: number;
  /** When each frame of the picture ends, in one round. */
  readonly #endsMs: number[];
  /** For each pixel of each module, its first byte in a picture. */
  readonly #places: Uint32Array;
  #before: Uint8Array | undefined;
  #shown: { readonly key: string; readonly overlay: Overlay } | undefined;

  constructor({ wall, desks }: SourceTick, idle: IdleSettings) {
    const slowMs = epaperStepMs(wall.panel);
    let endMs = 0;
    this.#idle = idle;
    this.#stride = wall.panel.width * wall.panel.height * 3;
    // On e-paper, each step of a fade would be an update of its own.
    this.#fadeMs = slowMs === undefined ? idle.fadeMs : 0;
    this.#endsMs = idle.frames.map(({ ms }) => (endMs += Math.max(ms, slowMs ?? 0)));
    this.#places = pixelChannels(wall.modules, wall.panel, (x, y) => (y * wall.width + x) * 3);
    if (this.#fadeMs > 0) this.#before = frameColours(wall, desks.picture, desks.gain);
  }

  at(startMs: number, nowMs: number): Overlay {
    const sinceMs = Math.max(0, nowMs - startMs);
    const inRoundMs = sinceMs % this.#endsMs.at(-1)!;
    const index = this.#endsMs.findIndex((endMs) => inRoundMs < endMs);
    const share = sinceMs < this.#fadeMs ? sinceMs / this.#fadeMs : 1;
    if (share === 1) this.#before = undefined;
    this.nextChangeMs = share < 1 ? nowMs : nowMs + this.#endsMs[index]! - inRoundMs;
    const key = `${index} ${share}`;
    if (this.#shown?.key !== key) {
      const bytes = this.#mix(this.#idle.frames[index]!.rgb, share, 1 - share);
      this.#shown = { key, overlay: { picture: { bytes, stride: this.#stride }, gain: 1 } };
    }
    return this.#shown.overlay;
  }

  #mix(picture: Uint8Array, pictureShare: number, beforeShare: number): Uint8Array {
    const places = this.#places;
    const rgb = new Uint8Array(places.length * 3);
    const before = this.#before ?? rgb;
    const [ofPicture, ofBefore] = [Math.round(pictureShare * WHOLE), Math.round(beforeShare * WHOLE)];
    for (let pixel = 0, at = 0; pixel < places.length; pixel++) {
      for (let from = places[pixel]!, end = at + 3; at < end; at++, from++)
        rgb[at] = (picture[from]! * ofPicture + before[at]! * ofBefore + WHOLE / 2) >> 16;
    }
    return rgb;
  }
}

/** Shows the idle picture once nothing else has been shown for a while. */
export class Idle implements PictureSource {
  nextChangeMs = Infinity;

  #quietSinceMs: number | undefined;
  #shownSinceMs: number | undefined;
  #run: IdleRun | undefined;

  get isShown(): boolean {
    return this.#shownSinceMs !== undefined;
  }

  /** The wait and the fade go on from where they are. */
  reload(): void {
    this.#run = undefined;
  }

  at(tick: SourceTick): Overlay | undefined {
    const { wall, nowMs, isOutranked } = tick;
    this.#quietSinceMs = isOutranked ? undefined : (this.#quietSinceMs ?? nowMs);
    const dueMs = (this.#quietSinceMs ?? Infinity) + (wall.idle?.afterMs ?? Infinity);
    if (!wall.idle || isOutranked || (nowMs < dueMs && !this.isShown)) {
      this.#shownSinceMs = this.#run = undefined;
      this.nextChangeMs = dueMs;
      return undefined;
    }
    this.#run ??= new IdleRun(tick, wall.idle);
    const overlay = this.#run.at((this.#shownSinceMs ??= nowMs), nowMs);
    this.nextChangeMs = this.#run.nextChangeMs;
    return overlay;
  }
}
