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
}

/** Plays the clip of whoever ranks highest among those that have chosen one. */
export class ClipPlayer implements PictureSource {
  /** Whoever runs the engine sets this before a wall with clips, or with an idle picture, has its first tick. */
  opener: ClipOpener | undefined;

  readonly #choices = new Map<Chooser, Choice>();
  #speed = 1;
  #wall: Wall | undefined;
  #screen: Screen | undefined;
  /** The choice that was last started, and the one whose picture is up. */
  #started: Choice | undefined;
  #shown: Choice | undefined;
  #hasPicture = false;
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
    return this.#top?.what === OFF;
  }

  /** True while the clip that is chosen is still being read. One that has proved bad is not waited for. */
  get isOpening(): boolean {
    return this.#screen?.isOpening ?? false;
  }

  /** What it really shows: a choice counts from its first picture. */
  get playing(): PlayingStatus | null {
    const shown = this.#hasPicture ? this.#shown : this.isOff ? this.#top : undefined;
    if (!shown) return null;
    return { clip: typeof shown.what === 'string' ? shown.what : null, by: shown.by, item: this.#screen?.item ?? null };
  }

  get nextChangeMs(): number {
    return this.#needsTick ? -Infinity : (this.#screen?.nextChangeMs ?? Infinity);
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
    if (clip === undefined) this.#choices.delete(by);
    else this.#choices.set(by, { by, what: typeof clip === 'object' && 'name' in clip ? clip.name : clip });
    if (this.#top !== before) [this.#fadeMs, this.#needsTick] = [fadeMs, true];
  }

  at(tick: SourceTick): Overlay | undefined {
    const { wall, nowMs } = tick;
    this.#wall = wall;
    this.#needsTick = false;
    this.opener?.prepare(wall, nowMs);
    const choice = this.#top;
    if (choice !== this.#started) {
      const onShown = (): void => void (this.#shown = choice);
      (this.#screen ??= new Screen(wall)).change({ run: this.#open(choice, tick), fadeMs: this.#fadeMs, onShown });
      this.#started = choice;
    }
    // What a desk leaves on e-paper is then what must be left alone.
    if (this.isOff && tick.isOutranked && isEpaper(wall.panel.scheme)) this.#screen?.close();
    const overlay = this.#screen?.at(wall, nowMs, this.#speed);
    this.#hasPicture = overlay !== undefined;
    return overlay;
  }

  /** A clip plays on, unless it has been changed or the modules have moved. The choice of one that has gone ends. */
  reload(wall: Wall): void {
    for (const { by, what } of this.#choices.values())
      if (typeof what === 'string' && what !== OFF && !wall.clips.some(({ name }) => name === what))
        this.choose(by, undefined);
    const what = this.#started?.what;
    if (this.#screen?.order.suits(wall) === false) {
      this.#screen.close();
      [this.#screen, this.#started, this.#fadeMs] = [undefined, undefined, 0];
    } else if (typeof what === 'string' && definitionOf(this.#wall!, what) !== definitionOf(wall, what)) {
      if (this.#top === this.#started) this.choose(this.#started!.by, what);
    }
  }

  get #top(): Choice | undefined {
    if (this.hasAnyChoice) for (const by of CHOOSERS) if (this.#choices.has(by)) return this.#choices.get(by);
    return undefined;
  }

  #open(choice: Choice | undefined, { wall, lastShown }: SourceTick): ClipRun | undefined {
    if (!choice) return undefined;
    const { what } = choice;
    if (typeof what !== 'string') return stillRun((order) => order.toPixels(what));
    const clip = wall.clips.find(({ name }) => name === what);
    if (what !== OFF) return clip && this.opener?.open(clip, wall);
    if (!isEpaper(wall.panel.scheme)) return stillRun(({ length }) => new Uint8Array(length));
    if (!lastShown) return undefined;
    return stillRun(() => flatten(wall, [lastShown]).bytes);
  }
}
