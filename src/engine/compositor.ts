import { isDeepStrictEqual } from 'node:util';
import { Blends, flatten } from '../colour/blend.js';
import { Coverage, dimmed, type ModulePixels, type Overlay, type Tint } from '../colour/overlay.js';
import { ClipPlayer } from '../content/clips/clip-player.js';
import { HeldLevels } from '../content/held-levels.js';
import { Identify } from '../content/identify.js';
import { Idle } from '../content/idle.js';
import type { PictureSource, SourceTick } from '../content/source.js';
import { TestPattern } from '../content/test-pattern.js';
import type { MergedInput } from '../input/merged.js';
import { CHOOSERS } from '../model/clip.js';
import { Frame } from '../model/frame.js';
import { isEpaper } from '../model/panel.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { DeskControl } from './desk-control.js';
import { DeskMaster } from './desk-master.js';
import { DeskPixels } from './desk-pixels.js';
import { replaceHeldLook } from './driven.js';
import { Master } from './master.js';

interface Shown {
  readonly source: PictureSource;
  readonly overlay: Overlay;
}

const OPENING_MS = 5000;

const allDimmed = (overlays: readonly Overlay[], gain: number, tint?: Tint): readonly Overlay[] =>
  gain === 1 && !tint ? overlays : overlays.map((overlay) => dimmed(overlay, gain, tint));

const gainOf = (masters: readonly DeskMaster[]): number => masters.reduce((gain, master) => gain * master.gain, 1);

/**
 * Decides what each pixel shows, and under which masters. Most of a small wall's time goes on fetching code that runs once
 * a tick, so a step that has nothing to do is left out.
 */
export class Compositor {
  readonly heldLevels = new HeldLevels();
  readonly testPattern = new TestPattern();
  readonly clips = new ClipPlayer();
  readonly idle = new Idle(this.clips);
  readonly master = new Master();
  readonly control: DeskControl;
  /** As of the last `advance`, the uppermost first. */
  overlays: readonly Overlay[];

  readonly #merger: MergedInput;
  readonly #pixels: DeskPixels;
  readonly #deskMasters = [new DeskMaster('master'), new DeskMaster('control')] as const;
  readonly #blends = new Blends();
  /** These cover the desks, the first uppermost. */
  readonly #overrides: readonly PictureSource[];
  /** The first of these that has a picture shows where no desk drives. */
  readonly #fallbacks: readonly PictureSource[];
  /** All that may ask for a tick. */
  readonly #timed: readonly Pick<PictureSource, 'nextChangeMs'>[];
  /** The fallbacks that have a picture. */
  #shown: readonly Shown[] = [];
  /** The desks' pixels that cover them. */
  #driven: readonly Overlay[] = [];
  /** The overlays before the bridge's own master, and those of them that are under the overrides. */
  #undimmed: readonly Overlay[];
  #look: readonly Overlay[];
  /** The last look of a control fixture that has handed the wall back, until that has faded out. */
  #left: { readonly overlay: Overlay; readonly wasIdleShown: boolean; fadesFromMs?: number } | undefined;
  #ownGain = 1;
  #startMs: number | undefined;

  constructor(merger: MergedInput, identifying: () => ReadonlySet<number>, file: PictureSource | undefined) {
    this.#merger = merger;
    this.#pixels = new DeskPixels(merger);
    this.control = new DeskControl(merger, this.clips);
    this.overlays = this.#undimmed = this.#look = this.#pixels.held();
    this.#overrides = [this.heldLevels, new Identify(identifying), this.testPattern];
    this.#fallbacks = [this.clips, file, this.idle].filter((source) => source !== undefined);
    this.#timed = [...this.#overrides, ...this.#fallbacks, this.control];
  }

  /** The source that shows where no desk drives, if any does. */
  get fallback(): Shown | undefined {
    return this.#shown[0];
  }

  /** When a tick is next needed, though no packet may come. */
  get nextChangeMs(): number {
    if (this.#ownGain !== this.master.ownGain || this.#left?.fadesFromMs !== undefined) return -Infinity;
    let nextMs = Infinity;
    for (const { nextChangeMs } of this.#timed) nextMs = Math.min(nextMs, nextChangeMs);
    return nextMs;
  }

  get warnings(): Warning[] {
    return [...this.#fallbacks, this.control].flatMap(({ warnings = [] }) => warnings);
  }

  /** True if a desk drives any pixel. */
  get isDriven(): boolean {
    return this.#pixels.isAnyDriven;
  }

  /** True if the desks leave any pixel to the fallback. */
  get isFallbackSeen(): boolean {
    const coversWall = ({ mask }: Overlay): boolean => mask!.modules.every((each) => each === Coverage.all);
    return this.fallback !== undefined && !this.#driven.some(coversWall);
  }

  /** The level of the desk's masters together, or null while they dim nothing. */
  get deskLevel(): number | null {
    const masters = this.fallback && this.#driven.length === 0 ? this.#fallbackMasters : this.#deskMasters;
    return masters.some(({ level }) => level !== null) ? Math.round(255 * gainOf(masters)) : null;
  }

  /** What the wall showed in the last tick, from before the LUTs, and without the bridge's own master. */
  look(): ModulePixels {
    return flatten(this.#merger.wall, this.#undimmed);
  }

  advance(nowMs: number): void {
    const merger = this.#merger;
    const pixels = this.#pixels;
    const { control } = this;
    const { wall } = merger;
    pixels.follow();
    for (const master of this.#deskMasters) master.follow(merger, pixels.isAnyDriven);
    if (control.follow(nowMs, pixels.isAnyDriven, () => this.#isWallWanted())) this.#keepLastLook();
    else if (control.state !== 'absent') this.#left = undefined;

    const desks = this.#left ? [this.#left.overlay] : this.#asDesks(pixels.held());
    const tick = { wall, nowMs, isOutranked: pixels.isAnyDriven, desks, lastShown: this.fallback?.overlay };
    this.#askFallbacks(tick);
    merger.hasFallback = this.fallback !== undefined || this.#hasOtherChoice();

    // A lost desk's pixels stay over its clip for as long as its control fixture holds.
    if (pixels.isAnyDriven || control.state !== 'lost')
      this.#driven = this.fallback || pixels.hasDdpPicture ? pixels.driven() : [];
    this.#look = this.#fadeFromLastLook(this.#compose(), nowMs);
    this.#blends.dropUnused();
    this.#undimmed = this.#underOverrides(this.#look, tick);
    this.#ownGain = this.master.ownGain;
    this.overlays = allDimmed(this.#undimmed, this.#ownGain);
  }

  /** To be called before the merger takes the new wall. */
  reload(wall: Wall, nowMs: number): void {
    const old = this.#merger.wall;
    for (const master of this.#deskMasters) master.reload(old, wall);
    for (const source of [...this.#overrides, ...this.#fallbacks, this.control, this.#pixels])
      source.reload?.(wall, nowMs);
    // Their channels are the old wall's, so they must not be left as a look.
    this.#shown = [];
    if (
      !isDeepStrictEqual(
        [old.modules.length, old.universes, old.slotOf],
        [wall.modules.length, wall.universes, wall.slotOf],
      )
    )
      [this.#driven, this.#look, this.#left] = [[], [], undefined];
  }

  /** The masters that dim what no desk drives: those that are sent, and a lost control fixture's while it holds. */
  get #fallbackMasters(): DeskMaster[] {
    const [, dimmer] = this.#deskMasters;
    return this.#deskMasters.filter((each) => each.isSent || (each === dimmer && this.control.state === 'lost'));
  }

  #asDesks(overlays: readonly Overlay[]): readonly Overlay[] {
    return allDimmed(overlays, gainOf(this.#deskMasters), this.control.tint);
  }

  #underOverrides(look: readonly Overlay[], tick: SourceTick): readonly Overlay[] {
    const above: Overlay[] = [];
    for (const source of this.#overrides) {
      const overlay = source.at(tick);
      if (overlay) above.push(overlay);
    }
    return above.length === 0 ? look : [...above, ...look];
  }

  #asFallback({ overlay }: Shown): Overlay {
    const isBlank = this.control.state === 'lost' && this.#merger.blanks;
    return dimmed(overlay, isBlank ? 0 : gainOf(this.#fallbackMasters), this.control.tint);
  }

  #hasOtherChoice(): boolean {
    return this.clips.hasAnyChoice && CHOOSERS.some((by) => by !== 'desk' && this.clips.hasChosen(by));
  }

  #isWallWanted(): boolean {
    const hasFile = this.#shown.some(({ source }) => source !== this.clips);
    return hasFile || this.#merger.wall.idle !== undefined || this.#hasOtherChoice();
  }

  #askFallbacks(tick: { -readonly [Key in keyof SourceTick]: SourceTick[Key] }): void {
    const { clips } = this;
    const before = this.fallback;
    const shown: Shown[] = [];
    // A clip that is chosen before the start takes a moment to open, and what is under it must not flash meanwhile.
    const isOpening = tick.nowMs < (this.#startMs ??= tick.nowMs) + OPENING_MS && !before && this.#hasOtherChoice();
    for (const source of this.#fallbacks) {
      const given = source.at(tick);
      const overlay = (clips.isOff || (isOpening && clips.isOpening)) && source !== clips ? undefined : given;
      if (overlay) shown.push({ source, overlay });
      else if (shown.length === 0 && source === before?.source && this.#leave(before.overlay))
        tick.desks = this.#asDesks(this.#pixels.held());
      // The idle picture stays under a clip that is fading in, and counts its wait from the loss of a clip's desk.
      const yields =
        source === clips && (clips.opacity < 1 || (this.control.state === 'lost' && !this.#hasOtherChoice()));
      tick.isOutranked ||= overlay !== undefined && !yields;
    }
    this.#shown = shown;
  }

  /** The desks' pixels, then what is beneath them, each with its share of the clip. */
  #compose(): readonly Overlay[] {
    const { wall } = this.#merger;
    const clip = this.fallback?.source === this.clips ? this.#asFallback(this.fallback) : undefined;
    const other = this.#shown[clip ? 1 : 0];
    const driven = this.#asDesks(this.#driven);
    const beneath = other ? [this.#asFallback(other)] : this.#asDesks(this.#pixels.held());
    if (!clip) return driven.length === 0 ? beneath : [...driven, ...beneath];
    const { opacity } = this.clips;
    return [
      ...this.#blends.over(wall, driven, clip, opacity * this.control.mix),
      ...this.#blends.over(wall, beneath, clip, opacity),
    ];
  }

  #keepLastLook(): void {
    const { wall } = this.#merger;
    // On e-paper, what nothing has driven must be left as it is, and not made black.
    if (this.#look.length > 0 && (this.fallback || !isEpaper(wall.panel.scheme)))
      this.#left = { overlay: { picture: flatten(wall, this.#look), gain: 1 }, wasIdleShown: this.idle.isShown };
  }

  /** A look that was handed back stays until what follows it has a picture, and then fades as it would to the idle picture. */
  #fadeFromLastLook(next: readonly Overlay[], nowMs: number): readonly Overlay[] {
    const left = this.#left;
    if (!left) return next;
    const { wall } = this.#merger;
    const isReady = this.clips.playing?.by !== 'desk' && (this.fallback !== undefined || this.#pixels.isAnyDriven);
    if (!isReady && left.fadesFromMs === undefined) return [left.overlay];
    // An idle picture that starts now fades from that look by itself.
    const isCut = isEpaper(wall.panel.scheme) || (this.fallback?.source === this.idle && !left.wasIdleShown);
    const [fadeMs, sinceMs] = [isCut ? 0 : (wall.idle?.fadeMs ?? 0), nowMs - (left.fadesFromMs ??= nowMs)];
    if (sinceMs < fadeMs) return this.#blends.over(wall, next, left.overlay, 1 - sinceMs / fadeMs);
    this.#left = undefined;
    return next;
  }

  /** A source of channels that ends is like a desk that is lost: its look stays, or goes dark. False for any other source. */
  #leave({ picture, gain }: Overlay): boolean {
    if (!(picture instanceof Frame)) return false;
    const { blanks, frame, wall } = this.#merger;
    replaceHeldLook(this.#merger, blanks ? undefined : picture);
    const unsent = this.#deskMasters.filter((master) => master.slotIn(wall) !== undefined && !master.isSent);
    for (const master of unsent) {
      frame.known[master.slotIn(wall)!] = 0;
      if (!this.#pixels.isAnyDriven) master.level = gain < 1 && master === unsent[0] ? Math.round(gain * 255) : null;
    }
    return true;
  }
}
