import { setTimeout as sleep } from 'node:timers/promises';
import type { Levels } from '../../calibration/stack/patches.js';
import { RunError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import type { OutputStatus } from '../../model/output-status.js';
import { isEpaper } from '../../model/panel.js';
import type { Module, Wall } from '../../model/wall.js';
import { driverFor } from '../../drive/driver.js';
import { startBridge, type Bridge } from '../../runtime/bridge.js';
import { whiteOf } from './plan.js';

export interface DriveOptions {
  readonly settleMs: number;
  /** False for a rehearsal, which goes on without any board that is not there. */
  readonly needsBoards: boolean;
  readonly state: string | true;
  readonly notify: Notify;
}

const POLL_MS = 2;
const LONGEST_OUTAGE_MS = 10_000;
const LONGEST_CLOSING_MS = 300;

/** Holds one module at chosen drive levels, through the wall's outputs, with its resets as in a show. No desk is heard. */
export class ModuleDrive {
  #module: Module;
  readonly #options: DriveOptions;
  readonly #bridge: Bridge;
  #shown: Levels = [];

  private constructor(bridge: Bridge, module: Module, options: DriveOptions) {
    this.#bridge = bridge;
    this.#module = module;
    this.#options = options;
  }

  static async start(profile: Wall, module: Module, options: DriveOptions): Promise<ModuleDrive> {
    const { notify, state } = options;
    const patch = { ...profile.patch, artnet: false, sacn: false } as const;
    const wall: Wall = {
      ...profile,
      patch,
      input: { ...profile.input, ddp: false },
      idle: undefined,
      onExit: 'blank',
      remember: false,
    };
    return new ModuleDrive(await startBridge(wall, { notify, state }), module, options);
  }

  /** Goes on to another module, and shows it white so that it can be found. The last one goes dark. */
  async mark(module: Module, signal: AbortSignal): Promise<void> {
    const { panel } = this.#module;
    // E-paper keeps what it showed, which at the end of a module's readings is white.
    if (isEpaper(panel.scheme) && this.#shown.length > 0) await this.#show([0], 0, signal);
    this.#module = module;
    await this.#show(whiteOf(module.panel), 0, signal);
  }

  /** Shows `levels` and calls `read` once they have settled. If a link broke meanwhile, it does both again. */
  async whileShowing<Result>(levels: Levels, read: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
    const { panel } = this.#module;
    const { settleMs, needsBoards } = this.#options;
    const isPaper = isEpaper(panel.scheme);
    // Oil stays open below the volts that opened it, so each level is reached from dark.
    if (!isPaper && levels.some((level, layer) => level > 0 && level < this.#shown[layer]!))
      await this.#show(
        levels.map(() => 0),
        Math.min(settleMs, LONGEST_CLOSING_MS),
        signal,
      );
    for (;;) {
      const links = await this.#show(
        levels,
        settleMs + (isPaper && needsBoards ? driverFor(panel).periodUs / 1000 : 0),
        signal,
      );
      const result = await read();
      if (!needsBoards || links === this.#links()) return result;
    }
  }

  /** Leaves the module dark, or on e-paper, as it is. */
  close(): Promise<void> {
    return this.#bridge.stop();
  }

  #carriers(): OutputStatus[] {
    return this.#bridge.status().outputs.filter(({ addresses }) => addresses.includes(this.#module.address));
  }

  /** Changes whenever a link to the module breaks or is made again. */
  #links(): string {
    return this.#carriers()
      .map(({ state, connections }) => `${state} ${connections}`)
      .join();
  }

  async #show(levels: Levels, holdMs: number, signal: AbortSignal): Promise<string> {
    const { address, panel } = this.#module;
    const { needsBoards } = this.#options;
    this.#bridge.holdLevels(address, levels);
    this.#shown = levels;
    const isAwaited = (): boolean =>
      needsBoards ||
      (!isEpaper(panel.scheme) && this.#carriers().length > 0 && this.#carriers().every(({ state }) => state === 'up'));
    let workedMs = performance.now();
    await sleep(0, undefined, { signal });
    while (isAwaited() && !this.#bridge.hasSentLevels(address)) {
      const broken = this.#carriers().find(({ state }) => state !== 'up');
      if (!broken) workedMs = performance.now();
      else if (performance.now() - workedMs > LONGEST_OUTAGE_MS)
        throw new RunError(
          `Module ${address} cannot be driven: ${broken.target} is ${broken.state}${broken.reason === null ? '' : `: ${broken.reason}`}.`,
        );
      await sleep(POLL_MS, undefined, { signal });
    }
    const links = this.#links();
    if (holdMs > 0) await sleep(holdMs, undefined, { signal });
    return links;
  }
}
