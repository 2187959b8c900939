import { flatten } from '../colour/blend.js';
import type { Overlay } from '../colour/overlay.js';
import { idleContent } from '../model/clip.js';
import type { Wall } from '../model/wall.js';
import { stillRun, type ClipOpener } from './clips/run.js';
import { Screen } from './clips/screen.js';
import type { PictureSource, SourceTick } from './source.js';

const definitionOf = ({ idle, panel }: Wall): string => JSON.stringify([idle && idleContent(idle), panel.scheme]);

/** Plays the idle picture, as a clip, once nothing else has been shown for a while. */
export class Idle implements PictureSource {
  nextChangeMs = Infinity;
  isShown = false;

  readonly #clips: { readonly opener: ClipOpener | undefined };
  #quietSinceMs: number | undefined;
  #playing: { readonly screen: Screen; definition: string } | undefined;
  #isReloaded = false;

  constructor(clips: { readonly opener: ClipOpener | undefined }) {
    this.#clips = clips;
  }

  /** The wait, the fade and the picture go on from where they are. */
  reload(wall: Wall): void {
    this.#isReloaded = true;
    if (this.#playing?.screen.order.suits(wall) === false) this.#stop();
  }

  at(tick: SourceTick): Overlay | undefined {
    const { wall, nowMs, isOutranked, desks } = tick;
    const { idle } = wall;
    this.#quietSinceMs = isOutranked ? undefined : (this.#quietSinceMs ?? nowMs);
    const dueMs = (this.#quietSinceMs ?? Infinity) + (idle?.afterMs ?? Infinity);
    if (!idle || isOutranked || (nowMs < dueMs && !this.isShown)) {
      this.#stop();
      this.isShown = false;
      this.nextChangeMs = dueMs;
      return undefined;
    }
    const playing = (this.#playing ??= { screen: new Screen(wall), definition: '' });
    const { screen } = playing;
    if ((this.#isReloaded || !playing.definition) && playing.definition !== definitionOf(wall)) {
      const fadeMs = this.isShown ? 0 : idle.fadeMs;
      const from = stillRun(() => flatten(wall, desks).bytes);
      screen.change({ run: this.#clips.opener?.open(idleContent(idle), wall), fadeMs, from });
      playing.definition = definitionOf(wall);
    }
    const overlay = screen.at(wall, nowMs);
    [this.isShown, this.nextChangeMs, this.#isReloaded] = [overlay !== undefined, screen.nextChangeMs, false];
    return overlay;
  }

  #stop(): void {
    this.#playing?.screen.close();
    this.#playing = undefined;
  }
}
