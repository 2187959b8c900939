import { flatten } from '../../colour/blend.js';
import type { Overlay } from '../../colour/overlay.js';
import { Refusal } from '../../common/errors.js';
import type { Picture } from '../../common/picture.js';
import { nearest } from '../../common/text.js';
import { CHOOSERS, OFF, partsOf, type Chooser, type Clip, type PlayingStatus } from '../../model/clip.js';
import { isEpaper } from '../../model/panel.js';
import type { Warning } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';
import type { PictureSource, SourceTick } from '../source.js';
import { stillRun, type ClipOpener, type ClipRun } from './run.js';
import { Screen } from './screen.js';

const MAX_SPEED = 4;

/** Throws a Refusal that suggests the nearest name. */
export function findClip({ clips }: Wall, name: string): Clip {
  const clip = clips.find((each) => each.name === name);
  if (clip) return clip;
  const near = nearest(
    name,
    clips.map((each) => each.name),
  );
  const hint = clips.length === 0 ? ' The profile has no clips.' : near === undefined ? '' : ` Did you mean "${near}"?`;
  throw new Refusal('not-found', `There is no clip named "${name.slice(0, 80)}".${hint}`);
}

/** Differs if a clip, or one that it names, would play differently. */
function definitionOf(wall: Wall, name: string): string {
  const byName = new Map(wall.clips.map((clip) => [clip.name, clip]));
  const used = new Set([byName.get(name)]);
  for (const clip of used)
    for (const part of clip ? partsOf(clip) : []) if (part.kind === 'clip') used.add(byName.get(part.clip));
  return JSON.stringify([
    wall.panel.scheme,
    wall.timezone,
    ...[...used].map((clip) => ({ ...clip, number: undefined })),
  ]);
}

interface Choice {
  readonly by: Chooser;
  /** A clip's name, `off`, or a program's own pixels. */
  readonly what: string | Picture;
  /** Its run, from when it is opened until it has a picture. A bad one stays open, and keeps trying. */
  waiting?: ClipRun;
}

function stopWaiting(choice: Choice | undefined): void {
  choice?.waiting?.close();
  if (choice) choice.waiting = undefined;
}

/** Plays the choice that ranks highest among those that can be played. */
export class ClipPlayer implements PictureSource {
  /** Whoever runs the engine sets this before a wall with clips, or with an idle picture, has its first tick. */
  opener: ClipOpener | undefined;

  readonly #choices = new Map<Chooser, Choice>();
  #speed = 1;
  #wall: Wall | undefined;
  #screen: Screen | undefined;
  /** What the screen was last given. */
  #started: { readonly choice: Choice; readonly run: ClipRun | undefined } | undefined;
  /** The choice whose picture is up, though it may be fading out. */
  #shown: Choice | undefined;
  #hasPicture = false;
  #isOpening = false;
  #fadeMs = 0;
  #needsTick = false;

  /** From 0, which pauses, to 4. Fades between choices keep their own time. */
  get speed(): number {
    return this.#speed;
  }

  set speed(factor: number) {
    const speed = Math.min(MAX_SPEED, Math.max(0, factor));
    this.#needsTick ||= speed !== this.#speed;
    this.#speed = speed;
  }

  /** From 0 to 1: how much of what is beneath its overlay hides. It is under 1 while it fades from or to no clip. */
  get opacity(): number {
    return this.#screen?.opacity ?? 0;
  }

  /** True while `off` is in force. It hides the sources beneath, even where it gives e-paper no picture. */
  get isOff(): boolean {
    return this.#started?.choice.what === OFF;
  }

  /** True while the clip that is chosen is still being read. One that has proved bad is not waited for. */
  get isOpening(): boolean {
    return this.#isOpening;
  }

  /** What it really shows: a choice counts from its first picture. */
  get playing(): PlayingStatus | null {
    const shown = this.#hasPicture ? this.#shown : this.isOff ? this.#started?.choice : undefined;
    if (!shown) return null;
    return { clip: typeof shown.what === 'string' ? shown.what : null, by: shown.by, item: this.#screen?.item ?? null };
  }

  get nextChangeMs(): number {
    return this.#needsTick || this.#isOpening ? -Infinity : (this.#screen?.nextChangeMs ?? Infinity);
  }

  get warnings(): readonly Warning[] {
    return this.opener?.warnings ?? [];
  }

  get hasAnyChoice(): boolean {
    return this.#choices.size > 0;
  }

  hasChosen(by: Chooser): boolean {
    return this.#choices.has(by);
  }

  /** The name that one chooser has chosen, whether or not another outranks it. */
  chosenBy(by: Chooser): string | undefined {
    const what = this.#choices.get(by)?.what;
    return typeof what === 'string' ? what : undefined;
  }

  /**
   * Sets one chooser's choice, or with undefined withdraws it. The clip plays from its start, even if it was playing.
   * `clip` is one of the wall's clips or its name, `off`, or a picture. A name that the wall lacks shows nothing.
   */
  choose(by: Chooser, clip: Clip | string | Picture | undefined, { fadeMs = 0 }: { fadeMs?: number } = {}): void {
    const before = this.#top;
    stopWaiting(this.#choices.get(by));
    if (clip === undefined) this.#choices.delete(by);
    else this.#choices.set(by, { by, what: typeof clip === 'object' && 'name' in clip ? clip.name : clip });
    if (this.#top !== before) [this.#fadeMs, this.#needsTick] = [fadeMs, true];
  }

  at(tick: SourceTick): Overlay | undefined {
    const { wall, nowMs } = tick;
    this.#wall = wall;
    this.#needsTick = false;
    this.opener?.prepare(wall, nowMs);
    const hadPicture = this.#hasPicture;
    // When a clip runs out of pictures, the next choice follows in the same tick, so that nothing flashes between them.
    return this.#play(tick) ?? (hadPicture ? this.#play(tick) : undefined);
  }

  /** A clip plays on, unless it has been changed or the modules have moved. The choice of one that has gone ends. */
  reload(wall: Wall): void {
    for (const { by, what } of this.#choices.values()) {
      if (typeof what !== 'string') continue;
      if (what !== OFF && !wall.clips.some(({ name }) => name === what)) this.choose(by, undefined);
      else if (this.#wall && definitionOf(this.#wall, what) !== definitionOf(wall, what)) this.choose(by, what);
    }
    if (this.#screen?.order.suits(wall) === false) {
      this.#screen.close();
      this.#choices.forEach(stopWaiting);
      [this.#screen, this.#started, this.#fadeMs] = [undefined, undefined, 0];
    }
  }

  /** The highest choice that has not proved bad. */
  get #top(): Choice | undefined {
    return CHOOSERS.map((by) => this.#choices.get(by)).find((choice) => choice && !this.#isBad(choice));
  }

  #isBad(choice: Choice): boolean {
    const started = this.#started;
    const run = choice !== started?.choice ? choice.waiting : this.#hasPicture ? undefined : started.run;
    return run?.fault !== undefined;
  }

  #play(tick: SourceTick): Overlay | undefined {
    const { wall, nowMs } = tick;
    this.#isOpening = false;
    if (this.hasAnyChoice || this.#started) this.#follow(tick);
    // What a desk leaves on e-paper is then what must be left alone.
    if (this.isOff && tick.isOutranked && isEpaper(wall.panel.scheme)) this.#screen?.close();
    const overlay = this.#screen?.at(wall, nowMs, this.#speed);
    this.#hasPicture = overlay !== undefined;
    return overlay;
  }

  /** Goes down the choices to the first that is not bad. The last picture stays up until that has one of its own. */
  #follow(tick: SourceTick): void {
    let isFound = false;
    for (const by of CHOOSERS) {
      const choice = this.#choices.get(by);
      if (isFound) stopWaiting(choice);
      else if (choice) {
        if (choice !== this.#started?.choice) this.#tryToStart(choice, tick);
        isFound = !this.#isBad(choice);
        this.#isOpening = isFound && choice.waiting !== undefined;
      }
    }
    const started = this.#started?.choice;
    if (isFound || !started || this.#choices.get(started.by) === started) return;
    this.#screen?.change({ run: undefined, fadeMs: this.#fadeMs });
    this.#started = undefined;
  }

  #tryToStart(choice: Choice, tick: SourceTick): void {
    const { wall, nowMs } = tick;
    const screen = (this.#screen ??= new Screen(wall));
    const run = (choice.waiting ??= this.#open(choice, tick));
    if (run && !run.at({ wall, order: screen.order, nowMs, byMs: 0 })) return;
    screen.change({ run, fadeMs: this.#fadeMs });
    [choice.waiting, this.#started] = [undefined, { choice, run }];
    if (run) [this.#shown, this.#hasPicture] = [choice, true];
  }

  #open({ what }: Choice, { wall, lastShown }: SourceTick): ClipRun | undefined {
    if (typeof what !== 'string') return stillRun((order) => order.toPixels(what));
    const clip = wall.clips.find(({ name }) => name === what);
    if (what !== OFF) return clip && this.opener?.open(clip, wall);
    if (!isEpaper(wall.panel.scheme)) return stillRun(({ length }) => new Uint8Array(length));
    if (!lastShown) return undefined;
    return stillRun(() => flatten(wall, [lastShown]).bytes);
  }
}
