import type { Frame } from '../model/frame.js';
import type { IdleSettings, Wall } from '../model/wall.js';
import { frameColours } from '../colour/frame-colours.js';
import type { Cover } from '../colour/look.js';
import { pixelChannels } from '../wall/compile.js';
import { epaperStepMs } from './pace.js';

/** What the desks are doing in one tick. */
export interface DeskState {
  readonly frame: Frame;
  /** Some desk is on show for the wall's pixels. */
  readonly isDriven: boolean;
  /** The desk's master, from 0 to 1, and whether anything still sends it. */
  readonly gain: number;
  readonly isMasterSent: boolean;
}

const WHOLE = 1 << 16;

/** The idle picture of one wall, from the moment that it starts to fade in. */
class Showing {
  nextChangeMs = -Infinity;

  readonly #idle: IdleSettings;
  readonly #stride: number;
  readonly #fadeMs: number;
  /** When each frame of the picture ends, in one round. */
  readonly #endsMs: number[];
  /** For each pixel of each module, its first byte in a picture. */
  readonly #places: Uint32Array;
  #before: Uint8Array | undefined;
  #shown: { readonly key: string; readonly cover: Cover } | undefined;

  constructor(wall: Wall, idle: IdleSettings, desk: DeskState) {
    const slowMs = epaperStepMs(wall.panel);
    let endMs = 0;
    this.#idle = idle;
    this.#stride = wall.panel.width * wall.panel.height * 3;
    // On e-paper, each step of a fade would be an update of its own.
    this.#fadeMs = slowMs === undefined ? idle.fadeMs : 0;
    this.#endsMs = idle.frames.map(({ ms }) => (endMs += Math.max(ms, slowMs ?? 0)));
    this.#places = pixelChannels(wall.modules, wall.panel, (x, y) => (y * wall.width + x) * 3);
    if (this.#fadeMs > 0) this.#before = frameColours(wall, desk.frame, desk.gain);
  }

  cover(startMs: number, nowMs: number, gain: number): Cover {
    const sinceMs = Math.max(0, nowMs - startMs);
    const inRoundMs = sinceMs % this.#endsMs.at(-1)!;
    const index = this.#endsMs.findIndex((endMs) => inRoundMs < endMs);
    const share = sinceMs < this.#fadeMs ? sinceMs / this.#fadeMs : 1;
    if (share === 1) this.#before = undefined;
    this.nextChangeMs = share < 1 ? nowMs : nowMs + this.#endsMs[index]! - inRoundMs;
    const key = `${index} ${share} ${gain}`;
    if (this.#shown?.key !== key) {
      const rgb = this.#mix(this.#idle.frames[index]!.rgb, share * gain, 1 - share);
      this.#shown = { key, cover: { rgb, stride: this.#stride } };
    }
    return this.#shown.cover;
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

/** Decides when the idle picture is shown. */
export class Idle {
  /** When a tick is next needed. */
  nextChangeMs = Infinity;

  #quietSinceMs: number | undefined;
  #shownSinceMs: number | undefined;
  #showing: Showing | undefined;
  #gain = 1;

  get isShown(): boolean {
    return this.#shownSinceMs !== undefined;
  }

  /** The wait and the fade go on from where they are. */
  reload(): void {
    this.#showing = undefined;
  }

  cover(wall: Wall, desk: DeskState, nowMs: number): Cover | undefined {
    const { idle } = wall;
    this.#quietSinceMs = desk.isDriven ? undefined : (this.#quietSinceMs ?? nowMs);
    const dueMs = (this.#quietSinceMs ?? Infinity) + (idle?.afterMs ?? Infinity);
    if (!idle || desk.isDriven || (nowMs < dueMs && !this.isShown)) {
      this.#shownSinceMs = this.#showing = undefined;
      this.#gain = 1;
      this.nextChangeMs = dueMs;
      return undefined;
    }
    // A desk that was faded out and switched off must not keep the picture dark, but a fader that is still sent counts.
    if (desk.isMasterSent) this.#gain = desk.gain;
    else if (wall.masterSlot === undefined) this.#gain = 1;
    this.#showing ??= new Showing(wall, idle, desk);
    const cover = this.#showing.cover((this.#shownSinceMs ??= nowMs), nowMs, this.#gain);
    this.nextChangeMs = this.#showing.nextChangeMs;
    return cover;
  }
}
