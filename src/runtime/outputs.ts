import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Notify } from '../common/notice.js';
import type { OutputStatus } from '../model/output-status.js';
import { isEpaper } from '../model/panel.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import type { Engine } from '../engine/engine.js';
import { Departure } from '../output/lifecycle/draining-output.js';
import { handOverLit, keptOutputs } from '../output/lifecycle/handover.js';
import { Output } from '../output/lifecycle/output.js';
import { placeOf, renamedPlaces } from '../output/targets/destination.js';
import { StateFile, type StateOptions } from '../epaper/state-file.js';

/** The outputs of a running wall. They come and go with reloads; what their modules have been through stays. */
export class Outputs {
  /** True if a working output was not ready for the last tick, or has more to send without one. */
  isBehind = false;

  readonly #engine: Engine;
  readonly #notify: Notify;
  readonly #state: StateFile;
  #outputs: Output[] = [];
  readonly #departures = new Set<Departure>();
  /** From `retire` to `follow`: the outputs that have been closed, and the boards that the new wall names otherwise. */
  #retired: Output[] = [];
  #renamed = new Map<string, string>();
  #holdMs = 0;

  constructor(engine: Engine, notify: Notify, options: StateOptions = {}) {
    this.#engine = engine;
    this.#notify = notify;
    this.#state = new StateFile(options, notify);
  }

  get statuses(): OutputStatus[] {
    return this.#outputs.map((output) => output.status());
  }

  /** What is wrong beside the outputs' own states. */
  get warnings(): readonly Warning[] {
    const { warning } = this.#state;
    return warning ? [warning] : [];
  }

  get failure(): string | undefined {
    return this.#outputs.find((output) => output.failure !== undefined)?.failure;
  }

  get needsResets(): boolean {
    return this.#outputs.some(({ settings }) => settings.target.format === 'drive');
  }

  /** True once every output that carries this module is up, and its newest levels have left. */
  hasSent(address: number): boolean {
    return this.#outputs.every((output) => {
      const { addresses, target } = output.settings;
      if (!addresses.includes(address)) return true;
      return output.state === 'up' && output.isReady && !output.owes(this.#engine.state(target.lut).revisions);
    });
  }

  /** Settles once each file is open, or has failed to. Boards are not waited for. */
  async filesOpened(): Promise<void> {
    for (const { settings, opened } of this.#outputs) if (settings.target.kind === 'file') await opened;
  }

  /** Closes, without a blank, each output whose board or file `wall` reaches by a new link, so that two never write at once. */
  async retire(wall: Wall): Promise<void> {
    // The sockets are read between two turns, so a link that has already ended is not thought to be ended by a new one.
    await nextTurn();
    await nextTurn();
    const targets = wall.outputs.map(({ target }) => target);
    this.#renamed = await renamedPlaces(
      this.#everyOutput.map(({ settings }) => settings.target),
      targets,
    );
    const kept = new Set(keptOutputs(this.#outputs, wall.outputs, this.#placeOf));
    // A node takes any number of relays at once.
    const places = new Set(targets.filter((target) => !('universe' in target)).map(placeOf));
    const replaced = new Set(
      this.#everyOutput.filter((output) => !kept.has(output) && places.has(this.#placeOf(output))),
    );
    this.#outputs = this.#outputs.filter((output) => !replaced.has(output));
    this.#retired.push(...replaced);
    for (const departure of this.#departures) if (replaced.has(departure.output)) departure.callOff();
    await Promise.all([...replaced].map((output) => output.close()));
  }

  /** Changes to the outputs of `wall`, after `retire`. Those that stay keep their connections. */
  follow(wall: Wall): void {
    if (isEpaper(wall.panel.scheme) && wall.outputs.length > 0) this.#state.open(wall);
    const before = this.#outputs;
    const kept = keptOutputs(before, wall.outputs, this.#placeOf);
    const giveLit = handOverLit([...this.#retired, ...this.#everyOutput], this.#placeOf);
    this.#outputs = wall.outputs.map((settings, at) => {
      kept[at]?.reload(wall, settings);
      return kept[at] ?? new Output(wall, settings, this.#notify, this.#state);
    });
    const staying = new Set(kept);
    const leaving = before.filter((output) => !staying.has(output));
    const newcomers = this.#outputs.filter((output) => !staying.has(output));
    for (const { feed } of leaving) feed.dismiss();
    giveLit(this.#outputs);
    for (const output of leaving) {
      const departure = new Departure(output, newcomers, this.#holdMs);
      this.#departures.add(departure);
      void departure.done.then(() => this.#departures.delete(departure));
    }
    [this.#retired, this.#renamed, this.#holdMs] = [[], new Map<string, string>(), wall.holdMs];
  }

  tick(): void {
    this.isBehind = false;
    const state = this.#engine.state();
    for (const output of this.#outputs) {
      if (!output.isReady && output.state === 'up') this.isBehind = true;
      output.tick(output.settings.target.lut ? state : this.#engine.state(false));
    }
    for (const departure of this.#departures) {
      if (departure.output.isReady) this.isBehind = true;
      departure.tick(state);
    }
  }

  resetCounters(): void {
    for (const output of this.#outputs) output.resetCounters();
  }

  async close(): Promise<void> {
    const parting = (lut: boolean): ReturnType<Engine['exitState']> => this.#engine.exitState(lut);
    await Promise.all([
      ...[...this.#departures].map((departure) => departure.hurry(parting(true))),
      ...this.#outputs.map((output) => output.close(parting(output.settings.target.lut))),
    ]);
    await this.#state.close();
  }

  get #everyOutput(): Output[] {
    return [...this.#outputs, ...[...this.#departures].map(({ output }) => output)];
  }

  /** An output's place, under the name that the coming wall has for it. */
  readonly #placeOf = ({ settings }: Output): string => {
    const place = placeOf(settings.target);
    return this.#renamed.get(place) ?? place;
  };
}
