import type { Overlay } from '../../colour/overlay.js';
import type { Wall } from '../../model/wall.js';
import { epaperStepMs } from '../pace.js';
import { Crossfade } from './crossfade.js';
import { PixelOrder } from '../pixel-order.js';
import type { ClipRun } from './run.js';

/** After a longer stall a clip goes on from where it was. */
const MAX_STEP_MS = 2000;
/** Fades to and from nothing are this close to their end when rounding alone keeps them from it. */
const ROUNDING = 1e-9;

interface Change {
  /** Undefined for a change to nothing. */
  readonly run: ClipRun | undefined;
  readonly fadeMs: number;
  /** What it fades from, in place of what is beneath, if nothing is on show. */
  readonly from?: ClipRun;
}

/** Runs clips on the engine's clock, one after another, at a pace that the panel can follow. */
export class Screen {
  nextChangeMs = Infinity;
  /** From 0 to 1: how far it has faded in over what is beneath. */
  opacity = 0;
  readonly order: PixelOrder;

  readonly #crossfade = new Crossfade();
  /** The last picture stays up until this one has its first. */
  #change: Change | undefined;
  #towards = { opacity: 0, fadeMs: 0 };
  #lastMs: number | undefined;
  /** Since the last tick. */
  #speed = 1;
  #shown: { readonly pixels: Uint8Array; readonly overlay: Overlay; sinceMs: number } | undefined;
  #pace: { readonly wall: Wall; readonly stepMs: number | undefined } | undefined;

  constructor(wall: Wall) {
    this.order = new PixelOrder(wall);
  }

  get item(): string | undefined {
    return this.#crossfade.run?.item;
  }

  change(change: Change): void {
    this.#change?.run?.close();
    this.#change = change;
    this.nextChangeMs = -Infinity;
  }

  at(wall: Wall, nowMs: number, speed = 1): Overlay | undefined {
    if (this.#pace?.wall !== wall) this.#pace = { wall, stepMs: epaperStepMs(wall.panel) };
    const { stepMs } = this.#pace;
    let passedMs = Math.min(Math.max(0, nowMs - (this.#lastMs ?? nowMs)), MAX_STEP_MS);
    this.#lastMs = nowMs;
    const tick = { wall, order: this.order, nowMs, byMs: 0 };
    if (this.#change) {
      const { run, from } = this.#change;
      // On e-paper, each step of a fade would be an update of its own.
      const fadeMs = stepMs === undefined ? this.#change.fadeMs : 0;
      const isReady = run?.at(tick) !== undefined;
      if (isReady) {
        if (from && !this.#shown && fadeMs > 0) {
          this.#crossfade.start(from, 0);
          this.#crossfade.at(tick);
        }
        this.#crossfade.start(run, fadeMs);
        if (this.#shown) this.#shown.sinceMs = -Infinity;
      }
      if (isReady || !run || (run.fault !== undefined && this.#towards.opacity > 0))
        [this.#towards, passedMs] = [{ opacity: Number(isReady), fadeMs }, 0];
      if (isReady || !run) this.#change = undefined;
    }
    this.#fade(passedMs);
    const pixels = this.#crossfade.at({ ...tick, byMs: passedMs * this.#speed }, passedMs);
    this.#speed = speed;
    const { restMs } = this.#crossfade;
    const isOpening = this.#change !== undefined && this.#change.run?.fault === undefined;
    const isBusy = isOpening || this.opacity !== this.#towards.opacity || restMs === 0;
    this.nextChangeMs = isBusy ? nowMs : nowMs + restMs / speed;
    if (!pixels) return (this.#shown = undefined);
    // Less a tick, so that the rounding of each step to a tick cannot add up to a lost frame.
    const freeMs = (this.#shown?.sinceMs ?? -Infinity) + (stepMs === undefined ? 0 : stepMs - 1000 / wall.fps);
    if (pixels === this.#shown?.pixels) return this.#shown.overlay;
    if (nowMs < freeMs) this.nextChangeMs = Math.min(this.nextChangeMs, freeMs);
    else {
      // E-paper keeps a picture up while its run goes on, and writes over it.
      const bytes = stepMs === undefined ? pixels : pixels.slice();
      const overlay = { picture: { bytes, stride: this.order.stride }, gain: 1 };
      this.#shown = { pixels, overlay, sinceMs: nowMs };
    }
    return this.#shown!.overlay;
  }

  close(): void {
    this.change({ run: undefined, fadeMs: 0 });
    this.#crossfade.close();
  }

  #fade(passedMs: number): void {
    const { opacity, fadeMs } = this.#towards;
    const [gap, step] = [opacity - this.opacity, fadeMs === 0 ? 1 : passedMs / fadeMs];
    this.opacity = Math.abs(gap) <= step + ROUNDING ? opacity : this.opacity + Math.sign(gap) * step;
    if (opacity === 0 && this.opacity === 0) this.#crossfade.close();
  }
}
