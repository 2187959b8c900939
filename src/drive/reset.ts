import { getOrAdd, grouped } from '../common/maps.js';
import type { Panel, Reset } from '../model/panel.js';
import { driverFor, type Driver } from './driver.js';
import { packPlane, planeBytes } from './planes.js';

const fullDriveCodes = new WeakMap<Driver, Uint8Array>();

/** The subframes of a reset that are at 0 V. Each of its two parts has at least one. */
function offSubframes(subframes: number, { offMs, fullMs }: Reset): number {
  return Math.min(subframes - 1, Math.max(1, Math.round((subframes * offMs) / (offMs + fullMs))));
}

/** A lit pixel's code in each subframe of a reset. */
export function resetWaveform(panel: Panel, reset: Reset): Uint8Array {
  const { subframes, codeVolts } = driverFor(panel);
  return new Uint8Array(subframes).fill(codeVolts.length - 1, offSubframes(subframes, reset));
}

/** Writes a reset: every pixel at 0 V for the `off` share of the subframes, then the lit ones at full drive. */
export function encodeReset(panel: Panel, reset: Reset, levels: Uint8Array, out: Uint8Array, to: number): void {
  const driver = driverFor(panel);
  const { shape, subframes } = driver;
  const stride = planeBytes(shape);
  const firstFull = to + offSubframes(subframes, reset) * stride;
  const end = to + subframes * stride;

  const codeOf = getOrAdd(fullDriveCodes, driver, () => new Uint8Array(256).fill(driver.codeVolts.length - 1, 1));
  out.fill(0, to, firstFull);
  packPlane(shape, levels, 0, codeOf, out, firstFull);
  for (let filled = stride; firstFull + filled < end; filled *= 2) {
    out.copyWithin(firstFull + filled, firstFull, firstFull + Math.min(filled, end - firstFull - filled));
  }
}

/** Hands out resets in turn, so that no tick has more than its even share of the wall. */
export class ResetScheduler {
  readonly #groups: { readonly members: number[]; readonly periodTicks: number; credit: number; next: number }[];
  /** Modules with different periods can fall due together, and then some wait for the next tick. */
  readonly #waiting: number[] = [];
  readonly #mostInATick: number;

  constructor(panels: readonly Panel[], fps: number) {
    const withResets = [...panels.keys()].filter((index) => panels[index]!.reset);
    const byPeriod = grouped(withResets, (index) => panels[index]!.reset!.everyMs);
    this.#groups = [...byPeriod].map(([everyMs, members]) => ({
      members,
      periodTicks: Math.max(1, (everyMs * fps) / 1000),
      credit: 0,
      next: 0,
    }));
    const share = this.#groups.reduce((sum, { members, periodTicks }) => sum + members.length / periodTicks, 0);
    this.#mostInATick = Math.ceil(share * (1 - 1e-12));
  }

  /** How many ticks from now will have no reset. */
  get idleTicks(): number {
    if (this.#waiting.length > 0) return 0;
    let ticks = Infinity;
    for (const { members, periodTicks, credit } of this.#groups)
      ticks = Math.min(ticks, Math.ceil((periodTicks - credit) / members.length) - 1);
    return ticks;
  }

  /** The positions of the modules whose turn it is in this tick. */
  take(): number[] {
    for (const group of this.#groups) {
      for (group.credit += group.members.length; group.credit >= group.periodTicks; group.credit -= group.periodTicks) {
        this.#waiting.push(group.members[group.next]!);
        group.next = (group.next + 1) % group.members.length;
      }
    }
    return this.#waiting.length === 0 ? [] : this.#waiting.splice(0, this.#mostInATick);
  }
}
