import { Coverage, type Mask, type Overlay } from '../colour/overlay.js';
import { ClipPlayer } from '../content/clips/clip-player.js';
import { HeldLevels } from '../content/held-levels.js';
import { Identify } from '../content/identify.js';
import { Idle } from '../content/idle.js';
import type { PictureSource } from '../content/source.js';
import { TestPattern } from '../content/test-pattern.js';
import type { MergedInput } from '../input/merged.js';
import { Frame } from '../model/frame.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { DeskMaster } from './desk-master.js';
import { drivenMask, isAnyDriven, replaceHeldLook } from './driven.js';
import { Master } from './master.js';

/** Decides what each pixel shows, and under which masters. */
export class Compositor {
  readonly heldLevels = new HeldLevels();
  readonly testPattern = new TestPattern();
  readonly clips = new ClipPlayer();
  readonly idle = new Idle(this.clips);
  readonly master = new Master();
  readonly deskMaster = new DeskMaster();
  /** As of the last `advance`, the uppermost first. */
  overlays: readonly Overlay[];
  /** The source that shows where no desk drives, if any does. */
  fallback: { readonly source: PictureSource; readonly overlay: Overlay } | undefined;

  readonly #merger: MergedInput;
  /** These cover the desks, the first uppermost. */
  readonly #overrides: readonly PictureSource[];
  /** The first of these that has a picture shows where no desk drives. */
  readonly #fallbacks: readonly PictureSource[];
  #driven: Mask | undefined;
  #ownGain = 1;

  constructor(merger: MergedInput, identifying: () => ReadonlySet<number>, file: PictureSource | undefined) {
    this.#merger = merger;
    this.overlays = [{ picture: merger.frame, gain: 1 }];
    this.#overrides = [this.heldLevels, new Identify(identifying), this.testPattern];
    this.#fallbacks = [this.clips, file, this.idle].filter((source) => source !== undefined);
  }

  /** When a tick is next needed, though no packet may come. */
  get nextChangeMs(): number {
    if (this.#ownGain !== this.master.ownGain) return -Infinity;
    return Math.min(...[...this.#overrides, ...this.#fallbacks].map(({ nextChangeMs }) => nextChangeMs));
  }

  get warnings(): Warning[] {
    return this.#fallbacks.flatMap(({ warnings = [] }) => warnings);
  }

  /** True if the desks leave any pixel to the fallback. */
  get isFallbackSeen(): boolean {
    return this.fallback !== undefined && (this.#driven?.modules.some((each) => each !== Coverage.all) ?? true);
  }

  /** The level of the desk's master, or null while it dims nothing. */
  get deskLevel(): number | null {
    const { level, isSent } = this.deskMaster;
    return this.fallback && !isSent && !this.#driven ? null : level;
  }

  advance(nowMs: number): void {
    const merger = this.#merger;
    const { deskMaster } = this;
    const isDriven = isAnyDriven(merger);
    deskMaster.follow(merger, isDriven);
    const desks = { picture: merger.frame, gain: deskMaster.gain };
    const tick = { wall: merger.wall, nowMs, isOutranked: isDriven, desks, lastShown: this.fallback?.overlay };
    const before = this.fallback;
    this.fallback = undefined;
    for (const source of this.#fallbacks) {
      const given = source.at(tick);
      const overlay = this.clips.isOff && source !== this.clips ? undefined : given;
      if (overlay && !this.fallback) this.fallback = { source, overlay };
      else if (!this.fallback && source === before?.source) desks.gain = this.#leave(before.overlay, isDriven);
      tick.isOutranked ||= overlay !== undefined;
    }
    merger.hasFallback = this.fallback !== undefined;

    const overlays = this.#overrides.flatMap((source) => source.at(tick) ?? []);
    if (this.fallback) {
      const { overlay } = this.fallback;
      this.#driven = isDriven ? drivenMask(merger, this.#driven) : undefined;
      if (this.#driven) overlays.push({ ...desks, mask: this.#driven });
      overlays.push({ ...overlay, gain: overlay.gain * (deskMaster.isSent ? deskMaster.gain : 1) });
    }
    const ownGain = (this.#ownGain = this.master.ownGain);
    this.overlays = [...overlays, desks].map(({ picture, mask, gain }: Overlay) => ({
      picture,
      mask,
      gain: gain * ownGain,
    }));
  }

  /** To be called before the merger takes the new wall. */
  reload(wall: Wall, nowMs: number): void {
    this.deskMaster.reload(this.#merger.wall, wall);
    for (const source of [...this.#overrides, ...this.#fallbacks]) source.reload?.(wall, nowMs);
    // Its channels are the old wall's, so they must not be left as a look.
    this.fallback = undefined;
  }

  /** A source of channels that ends is like a desk that is lost: its look stays, or goes dark. Gives the desks' gain. */
  #leave({ picture, gain }: Overlay, isDriven: boolean): number {
    const { deskMaster } = this;
    if (picture instanceof Frame) {
      const { blanks, frame, wall } = this.#merger;
      replaceHeldLook(this.#merger, blanks ? undefined : picture);
      if (wall.masterSlot !== undefined && !deskMaster.isSent) {
        frame.known[wall.masterSlot] = 0;
        if (!isDriven) deskMaster.level = gain < 1 ? Math.round(gain * 255) : null;
      }
    }
    return deskMaster.gain;
  }
}
