import { isDeepStrictEqual } from 'node:util';
import type { Show } from '../../control/show.js';
import { DARK, type Light, type Scene } from './scene.js';

export type GuidedShow = Pick<Show, 'store' | 'status' | 'setPattern' | 'clearPattern' | 'report'>;

/** Puts the guide's scenes on the wall, and takes away only what it put there. */
export class Stage {
  readonly #show: GuidedShow;
  #light: Light | null = null;
  #draft: string | null = null;

  constructor(show: GuidedShow) {
    this.#show = show;
  }

  /** The text that it has put in place of the saved one, if any. */
  get draft(): string | null {
    return this.#draft;
  }

  /** Rejects, with the wall as it was, if the profile is bad or the guards of a save refuse it. */
  async present({ text, light }: Scene): Promise<void> {
    const { store } = this.#show;
    const { text: savedText, draft } = await store.read();
    // A light needs exactly this text to be running, and a file that was edited by hand may not have been reloaded.
    const wanted = light || text !== savedText ? text : null;
    if (wanted !== draft) {
      await store.check(text);
      // The old pattern's addresses mean other modules in the new profile.
      if (light ?? this.#light) await this.#setLight(DARK);
      await (wanted === null ? store.dropDraft() : store.tryDraft(wanted));
    }
    this.#draft = wanted;
    await this.#setLight(light);
  }

  /** Gives the wall back to its file and its console. */
  async clear(): Promise<void> {
    if (this.#draft !== null) await this.#show.store.dropDraft();
    this.#draft = null;
    await this.#setLight(null);
  }

  async #setLight(light: Light | null): Promise<void> {
    // Somebody may have released it on the monitor.
    if (light && isDeepStrictEqual(light, this.#light) && (await this.#show.status()).pattern?.name === light.pattern)
      return;
    if (light) await this.#show.setPattern(light.pattern, light.modules && { modules: light.modules, alone: true });
    else if (this.#light) await this.#show.clearPattern();
    this.#light = light;
  }
}
