import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Notify } from '../common/notice.js';
import type { Engine } from '../engine/engine.js';
import { StateFile, type StateOptions } from '../epaper/state-file.js';
import { ledgerId, stateFolder } from '../epaper/state-path.js';
import type { OutputStatus } from '../model/output-status.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { DrainingOutput } from '../output/lifecycle/draining-output.js';
import { handOverLit, keptOutputs } from '../output/lifecycle/handover.js';
import { Output, type SharedByOutputs } from '../output/lifecycle/output.js';
import { Ownership } from '../output/lifecycle/ownership.js';
import { contestedWarning } from '../output/lifecycle/warnings.js';
import { HostNames } from '../output/links/host-names.js';
import { OwnRelays } from '../output/links/own-relays.js';
import { SendQueues } from '../output/links/send-queue.js';
import { destinationId, renamedHosts } from '../output/targets/destination.js';
import { isRelay } from '../output/targets/kinds.js';
import { BusThreads } from '../panels/bus-threads.js';

/** The outputs of a running wall. They come and go with reloads, while e-paper's state lasts. */
export class Outputs {
  /** True if a working output was not ready for the last tick, or has more to send without one. */
  isBehind = false;
  readonly ownership: Ownership;

  readonly #engine: Engine;
  readonly #notify: Notify;
  readonly #state: StateFile;
  readonly #shared: SharedByOutputs;
  #outputs: Output[] = [];
  readonly #draining = new Set<DrainingOutput>();
  /** From `retire` to `follow`: the outputs that have been closed, and the hosts that the new wall has renamed. */
  #retired: Output[] = [];
  #renamed = new Map<string, string>();
  #holdMs = 0;

  constructor(engine: Engine, notify: Notify, options: StateOptions = {}, relays = new OwnRelays()) {
    this.#engine = engine;
    this.#notify = notify;
    this.#state = new StateFile(options, notify);
    const busThreads = new BusThreads(() => stateFolder(options.state ?? true)!);
    const ownership = (this.ownership = new Ownership(() => ledgerId(options.state)));
    this.#shared = {
      ledger: this.#state,
      ownership,
      relays,
      sendQueues: new SendQueues(),
      busThreads,
      hostNames: new HostNames(),
    };
  }

  get statuses(): OutputStatus[] {
    return this.#outputs.map((output) => output.status());
  }

  /** What is wrong beside the outputs' own states. */
  get warnings(): readonly Warning[] {
    const contested = this.#outputs.filter(({ isContested }) => isContested);
    return [...this.#state.warnings, ...contested.map(({ settings }) => contestedWarning(settings.target.text))];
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
      return output.state === 'up' && output.isReady && !output.feed.owes(this.#engine.state(target.lut).revisions);
    });
  }

  /** Settles once each file is open, or has failed to. Boards are not waited for. */
  async filesOpened(): Promise<void> {
    for (const { settings, opened } of this.#outputs) if (settings.target.kind === 'file') await opened;
  }

  /** Closes, without a blank, each output whose board or file `wall` reaches by a new link, so that two never write at once. */
  async retire(wall: Wall): Promise<void> {
    // Lets the sockets be read, so that a link which has already ended is not later taken for one that a new link replaced.
    await nextTurn();
    await nextTurn();
    const targets = wall.outputs.map(({ target }) => target);
    this.#renamed = await renamedHosts(
      this.#everyOutput.map(({ settings }) => settings.target),
      targets,
    );
    const kept = new Set(keptOutputs(this.#outputs, wall.outputs, this.#destinationOf));
    // A DMX node takes any number of relays at once.
    const destinations = new Set(targets.filter((target) => !isRelay(target)).map(destinationId));
    const replaced = new Set(
      this.#everyOutput.filter((output) => !kept.has(output) && destinations.has(this.#destinationOf(output))),
    );
    this.#outputs = this.#outputs.filter((output) => !replaced.has(output));
    this.#retired.push(...replaced);
    for (const draining of this.#draining) if (replaced.has(draining.output)) void draining.close();
    await Promise.all([...replaced].map((output) => output.close()));
  }

  /** Changes to the outputs of `wall`, after `retire`. Those that stay keep their connections. */
  follow(wall: Wall): void {
    if (wall.outputs.length > 0) this.#state.follow(wall);
    const before = this.#outputs;
    const kept = keptOutputs(before, wall.outputs, this.#destinationOf);
    const giveLit = handOverLit([...this.#retired, ...this.#everyOutput], this.#destinationOf);
    this.#outputs = wall.outputs.map((settings, at) => {
      kept[at]?.reload(wall, settings);
      return kept[at] ?? new Output(wall, settings, this.#notify, this.#shared);
    });
    const staying = new Set(kept);
    const leaving = before.filter((output) => !staying.has(output));
    const added = this.#outputs.filter((output) => !staying.has(output));
    for (const { feed } of leaving) feed.removeAll();
    giveLit(this.#outputs);
    for (const output of leaving) {
      const draining = new DrainingOutput(output, added, this.#holdMs);
      this.#draining.add(draining);
      void draining.done.then(() => this.#draining.delete(draining));
    }
    [this.#retired, this.#renamed, this.#holdMs] = [[], new Map<string, string>(), wall.holdMs];
  }

  tick(): void {
    this.isBehind = false;
    const state = this.#engine.state();
    for (const output of this.#outputs) {
      if (output.state === 'up' && (!output.isReady || output.isAsking)) this.isBehind = true;
      output.tick(output.settings.target.lut ? state : this.#engine.state(false));
    }
    for (const draining of this.#draining) {
      if (draining.output.isReady) this.isBehind = true;
      draining.tick(state);
    }
  }

  resetCounters(): void {
    for (const output of this.#outputs) output.resetCounters();
  }

  async close(): Promise<void> {
    await Promise.all([
      ...[...this.#draining].map((draining) => draining.close(this.#engine.exitState(true))),
      ...this.#outputs.map((output) => output.close(this.#engine.exitState(output.settings.target.lut))),
    ]);
    await this.#state.close();
  }

  get #everyOutput(): Output[] {
    return [...this.#outputs, ...[...this.#draining].map(({ output }) => output)];
  }

  /** An output's destination, under the name that the coming wall has for it. */
  readonly #destinationOf = ({ settings }: Output): string => {
    const id = destinationId(settings.target);
    return this.#renamed.get(id) ?? id;
  };
}
