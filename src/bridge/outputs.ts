import type { Notify } from '../common/notice.js';
import type { OutputStatus } from '../model/status.js';
import type { OutputSettings, Wall } from '../model/wall.js';
import { Output } from '../output/output.js';
import type { Engine } from './engine.js';

const isSameTarget = (a: OutputSettings, b: OutputSettings): boolean =>
  JSON.stringify(a.target) === JSON.stringify(b.target);

/** The outputs of a running wall. */
export class Outputs {
  /** True if a working output was not ready for the last tick. */
  isBehind = false;

  readonly #engine: Engine;
  readonly #notify: Notify;
  #outputs: Output[] = [];
  #leaving: Promise<unknown> = Promise.resolve();

  constructor(engine: Engine, notify: Notify) {
    this.#engine = engine;
    this.#notify = notify;
  }

  get statuses(): OutputStatus[] {
    return this.#outputs.map((output) => output.status());
  }

  get failure(): string | undefined {
    return this.#outputs.find((output) => output.failure !== undefined)?.failure;
  }

  /** Settles once each file is open, or has failed to. Boards are not waited for. */
  async filesOpened(): Promise<void> {
    for (const { settings, opened } of this.#outputs) if (settings.target.kind === 'file') await opened;
  }

  /** Changes to the outputs of `wall`, which the engine has yet to take up. Those that stay keep their connections. */
  follow(wall: Wall): void {
    const spare = new Set(this.#outputs);
    const kept = wall.outputs.map((settings) =>
      [...spare].find((output) => isSameTarget(output.settings, settings) && spare.delete(output)),
    );
    this.#leaving = Promise.all([this.#leaving, ...[...spare].map((output) => this.#close(output))]);
    this.#outputs = wall.outputs.map((settings, index) => {
      kept[index]?.reload(wall, settings);
      return kept[index] ?? new Output(wall, settings, this.#notify);
    });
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
