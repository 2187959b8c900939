import { isDeepStrictEqual } from 'node:util';
import type { GuidedBridge } from './guided-bridge.js';
import { DARK, type StepPattern, type StepDisplay } from './step-display.js';

/** Runs a step's draft and test pattern on the wall. It removes only a draft or pattern that it started itself. */
export class StepPresenter {
  readonly #bridge: GuidedBridge;
  #pattern: StepPattern | null = null;
  #draft: string | null = null;

  constructor(bridge: GuidedBridge) {
    this.#bridge = bridge;
  }

  /** The text that it has put in place of the saved one, if any. */
  get draft(): string | null {
    return this.#draft;
  }

  /** Rejects, with the wall as it was, if the profile is bad or the guards of a save refuse it. */
  async present({ text, pattern }: StepDisplay): Promise<void> {
    const { commands } = this.#bridge;
    const { text: savedText, draft } = await commands.readProfile();
    // A pattern needs exactly this text to be running, and a file that was edited by hand may not have been reloaded.
    const wanted = pattern || text !== savedText ? text : null;
    if (wanted !== draft) {
      await commands.checkProfile({ text });
      // The old pattern's addresses mean other modules in the new profile.
      if (pattern ?? this.#pattern) await this.#setPattern(DARK);
      await (wanted === null ? commands.dropDraft() : commands.tryDraft({ text: wanted }));
    }
    this.#draft = wanted;
    await this.#setPattern(pattern);
  }

  /** Gives the wall back to its file and its console. */
  async clear(): Promise<void> {
    if (this.#draft !== null) await this.#bridge.commands.dropDraft();
    this.#draft = null;
    await this.#setPattern(null);
  }

  async #setPattern(pattern: StepPattern | null): Promise<void> {
    // Somebody may have released it on the monitor.
    if (
      pattern &&
      isDeepStrictEqual(pattern, this.#pattern) &&
      (await this.#bridge.status()).pattern?.name === pattern.name
    )
      return;
    if (pattern)
      await this.#bridge.commands.setPattern({ ...pattern, module: null, ...(pattern.modules && { alone: true }) });
    else if (this.#pattern) await this.#bridge.commands.clearPattern();
    this.#pattern = pattern;
  }
}
