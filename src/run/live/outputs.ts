import type { Notify } from '../../common/notice.js';
import type { OutputStatus } from '../../model/output-status.js';
import type { OutputSettings, Wall } from '../../model/wall.js';
import { Output } from '../../pipeline/output/output.js';
import type { Engine } from '../../pipeline/engine/engine.js';
import type { Warning } from '../../model/status.js';
import type { BridgeOptions } from '../options.js';

/** Compares targets by all but some of their keys. */
const sameBut =
  (...ignored: string[]) =>
  (a: OutputSettings, b: OutputSettings): boolean => {
    const kept = (key: string, value: unknown): unknown => (ignored.includes(key) ? undefined : value);
    return JSON.stringify(a.target, kept) === JSON.stringify(b.target, kept);
  };

const isSameTarget = sameBut('text');
const isSamePlace = sameBut('text', 'format', 'lut', 'baud', 'driver');

/** The outputs of a running wall. */
export class Outputs {
  /** True if a working output was not ready for the last tick. */
  isBehind = false;

  readonly #engine: Engine;
  readonly #notify: Notify;
  #outputs: Output[] = [];
  #leaving: Promise<unknown> = Promise.resolve();

  readonly options: BridgeOptions;

  constructor(engine: Engine, notify: Notify, options: BridgeOptions = {}) {
    this.options = options;
    this.#engine = engine;
    this.#notify = notify;
  }

  get statuses(): OutputStatus[] {
    return this.#outputs.map((output) => output.status());
  }

  /** What is wrong beside the outputs' own states. */
  readonly warnings: readonly Warning[] = [];

  get failure(): string | undefined {
    return this.#outputs.find((output) => output.failure !== undefined)?.failure;
  }

  /** Settles once each file is open, or has failed to. Boards are not waited for. */
  async filesOpened(): Promise<void> {
    for (const { settings, opened } of this.#outputs) if (settings.target.kind === 'file') await opened;
  }

  /**
   * Closes the outputs that `wall` does not keep. One whose board or file stays in use in another form is not blanked,
   * and is waited for, so that the two never write at once.
   */
  async retire(wall: Wall): Promise<void> {
    const isIn = (isSame: typeof isSameTarget) => (output: Output) =>
      wall.outputs.some((settings) => isSame(output.settings, settings));
    const leaving = this.#outputs.filter((output) => !isIn(isSameTarget)(output));
    const replaced = leaving.filter(isIn(isSamePlace));
    this.#outputs = this.#outputs.filter((output) => !leaving.includes(output));
    const removed = leaving.filter((output) => !replaced.includes(output));
    this.#leaving = Promise.all([this.#leaving, ...removed.map((output) => this.#close(output))]);
    await Promise.all(replaced.map((output) => output.close()));
  }

  /** Changes to the outputs of `wall`, after `retire`. Those that stay keep their connections. */
  follow(wall: Wall): void {
    const spare = new Set(this.#outputs);
    this.#outputs = wall.outputs.map((settings) => {
      const kept = [...spare].find((output) => isSameTarget(output.settings, settings) && spare.delete(output));
      kept?.reload(wall, settings);
      return kept ?? new Output(wall, settings, this.#notify);
    });
    this.#leaving = Promise.all([this.#leaving, ...[...spare].map((output) => this.#close(output))]);
  }

  get needsResets(): boolean {
    return this.#outputs.some(({ settings }) => settings.target.format === 'drive');
  }

  tick(): void {
    this.isBehind = false;
    for (const output of this.#outputs) {
      if (!output.isReady && output.status().state === 'up') this.isBehind = true;
      output.tick(this.#engine.state(output.settings.target.lut));
    }
  }

  resetCounters(): void {
    for (const output of this.#outputs) output.resetCounters();
  }

  async close(): Promise<void> {
    await Promise.all([this.#leaving, ...this.#outputs.map((output) => this.#close(output))]);
  }

  #close(output: Output): Promise<void> {
    return output.close(this.#engine.partingState(output.settings.target.lut));
  }
}
