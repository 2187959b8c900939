import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../common/duration.js';
import type { Size } from '../../wall/geometry.js';
import { bootClockMs } from '../clock.js';
import { PanelFault } from '../faults.js';
import { fillGlass, type PanelPicture } from '../picture.js';
import type { Controller, Update } from './controller.js';

/** Its waveforms: one that clears, one for black and white that does not flash, and one for sixteen greys. */
export const Mode = { clear: 0, du: 1, gc16: 2 } as const;
const WHITE = 15;
/** Some panels need an area's sides on a multiple of this. */
const COLUMN_STEP = 32;
const POLL_MS = 20;
const LARGEST_SIDE = 4096;

export interface Area extends Size {
  readonly x: number;
  readonly y: number;
}

/** An IT8951's operations, which its USB and SPI interfaces write differently. */
export interface It8951Interface {
  /** Gives the size of the glass. `isFirst` is true when nothing is known of the controller's state. */
  wake(isFirst: boolean, timeoutMs: number): Promise<Size> | Size;
  /** It begins with a cleared glass. */
  readonly clearsFirst: boolean;
  isRefreshing(): Promise<boolean> | boolean;
  /** `greys` has a byte from 0 to 15 for each pixel of the area. */
  load(area: Area, greys: Uint8Array): Promise<void> | void;
  show(area: Area, mode: number): Promise<void> | void;
  sleep(): Promise<void> | void;
  checkPresence?(): void;
  close(): void;
}

export const isGlassSize = ({ width, height }: Size): boolean =>
  [width, height].every((side) => side > 0 && side <= LARGEST_SIDE);

function greysOf(picture: PanelPicture, glass: Size): Uint8Array {
  const { levels } = picture.factory;
  const greys = Array.from({ length: levels }, (_, level) => Math.round((level * WHITE) / (levels - 1)));
  return fillGlass(picture, glass, greys);
}

/** Undefined if no pixel differs. */
function changedArea(before: Uint8Array, after: Uint8Array, { width, height }: Size): Area | undefined {
  let [left, right, top, bottom] = [width, -1, height, -1];
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      if (before[at] === after[at]) continue;
      left = Math.min(left, x);
      right = Math.max(right, x);
      top = Math.min(top, y);
      bottom = y;
    }
  }
  if (bottom < 0) return undefined;
  const x = left - (left % COLUMN_STEP);
  const end = Math.min(width, right - (right % COLUMN_STEP) + COLUMN_STEP);
  return { x, y: top, width: end - x, height: bottom - top + 1 };
}

function cutOut(pixels: Uint8Array, glassWidth: number, { x, y, width, height }: Area): Uint8Array {
  const part = new Uint8Array(width * height);
  for (let row = 0, from = y * glassWidth + x; row < height; row++, from += glassWidth)
    part.set(pixels.subarray(from, from + width), row * width);
  return part;
}

/** A full update redraws the whole glass. A partial one redraws what has changed, without a flash if it has no grey. */
export class It8951Controller implements Controller {
  readonly #chip: It8951Interface;
  #isFirst = true;

  constructor(chip: It8951Interface) {
    this.#chip = chip;
  }

  async update({ picture, before }: Update, starting: () => void): Promise<void> {
    const chip = this.#chip;
    const { timeoutMs } = picture.factory;
    const glass = await chip.wake(this.#isFirst, timeoutMs);
    const whole = { x: 0, y: 0, width: glass.width, height: glass.height };
    const pixels = greysOf(picture, glass);
    const changed = before && changedArea(greysOf(before, glass), pixels, glass);
    const greys = changed ? cutOut(pixels, glass.width, changed) : pixels;
    const mode = changed && greys.every((grey) => grey === 0 || grey === WHITE) ? Mode.du : Mode.gc16;
    await this.#untilIdle(timeoutMs);
    starting();
    if (this.#isFirst && chip.clearsFirst) {
      await chip.show(whole, Mode.clear);
      await this.#untilIdle(timeoutMs);
    }
    await chip.load(changed ?? whole, greys);
    await chip.show(changed ?? whole, mode);
    await this.#untilIdle(timeoutMs);
    await chip.sleep();
    this.#isFirst = false;
  }

  async powerDown(): Promise<void> {
    this.#isFirst = true;
    await this.#chip.sleep();
  }

  checkPresence(): void {
    this.#chip.checkPresence?.();
  }

  close(): void {
    this.#chip.close();
  }

  async #untilIdle(timeoutMs: number): Promise<void> {
    const endMs = bootClockMs() + timeoutMs;
    while (await this.#chip.isRefreshing()) {
      const isLate = bootClockMs() > endMs;
      await sleep(POLL_MS);
      if (!isLate) continue;
      throw new PanelFault(
        `the IT8951 was still busy after ${formatDuration(timeoutMs)}. Check the panel's ribbon cable, and turn its power off and on`,
      );
    }
  }
}
