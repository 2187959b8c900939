import { nextPixels } from '../pixel-order.js';
import { stillRun, type ClipRun, type RunTick } from './run.js';

const WHOLE = 1 << 16;

/** Writes to `mixed` what lies `share` of the way from one picture to another. */
function blend(from: Uint8Array, to: Uint8Array, share: number, mixed: Uint8Array): Uint8Array {
  const ofTo = Math.round(share * WHOLE) | 0;
  for (let at = 0, end = mixed.length; at < end; at++) {
    const value = from[at]!;
    mixed[at] = value + ((Math.imul(to[at]! - value, ofTo) + WHOLE / 2) >> 16);
  }
  return mixed;
}

/** Shows one run, and fades to it from the one before, which plays on meanwhile. It closes the runs that it is given. */
export class Crossfade {
  run: ClipRun | undefined;

  #before: ClipRun | undefined;
  #fadeMs = 0;
  #sinceMs = 0;
  #shown: Uint8Array | undefined;
  /** The last blend of this fade. */
  #mixed: Uint8Array | undefined;

  get restMs(): number {
    return this.#before ? 0 : (this.run?.restMs ?? Infinity);
  }

  /** A fade that is cut short goes on from its blend, so that the picture never jumps. */
  start(run: ClipRun, fadeMs: number): void {
    const [shown, wasFading] = [this.#shown, this.#before !== undefined];
    const outgoing = this.run;
    this.#before?.close();
    if (wasFading || fadeMs === 0 || !shown) outgoing?.close();
    this.#before = fadeMs === 0 || !shown ? undefined : wasFading ? stillRun(() => shown) : outgoing;
    [this.run, this.#fadeMs, this.#sinceMs, this.#mixed] = [run, fadeMs, 0, undefined];
  }

  /** `fadedMs` is how far a fade moves on. */
  at(tick: RunTick, fadedMs = tick.byMs): Uint8Array | undefined {
    const pixels = this.run?.at(tick);
    const before = (this.#sinceMs += fadedMs) < this.#fadeMs ? this.#before?.at(tick) : undefined;
    if (before && pixels) {
      this.#mixed = blend(before, pixels, this.#sinceMs / this.#fadeMs, nextPixels(this.#mixed, pixels.length));
      return (this.#shown = this.#mixed);
    }
    this.#before?.close();
    this.#before = this.#mixed = undefined;
    return (this.#shown = pixels);
  }

  close(): void {
    for (const run of [this.run, this.#before]) run?.close();
    this.run = this.#before = this.#shown = this.#mixed = undefined;
  }
}
