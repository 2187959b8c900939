import type { Panel, Reset } from '../model/panel.js';
import { driverFor, type Driver } from './driver.js';
import { packPlane, planeBytes } from './planes.js';

const fullDriveCodes = new WeakMap<Driver, Uint8Array>();

/** Writes a reset: every pixel at 0 V for the `off` share of the subframes, then the lit ones at full drive. */
export function encodeReset(
  panel: Panel,
  reset: Reset,
  levels: Uint8Array,
  from: number,
  out: Uint8Array,
  to: number,
): void {
  const driver = driverFor(panel);
  const { shape, subframes } = driver;
  const stride = planeBytes(shape);
  const share = Math.round((subframes * reset.offMs) / (reset.offMs + reset.fullMs));
  const firstFull = to + Math.min(subframes - 1, Math.max(1, share)) * stride;
  const end = to + subframes * stride;

  let codeOf = fullDriveCodes.get(driver);
  if (!codeOf) fullDriveCodes.set(driver, (codeOf = new Uint8Array(256).fill(driver.codeVolts.length - 1, 1)));
  out.fill(0, to, firstFull);
  packPlane(shape, levels, from, codeOf, out, firstFull);
  for (let filled = stride; firstFull + filled < end; filled *= 2) {
    out.copyWithin(firstFull + filled, firstFull, firstFull + Math.min(filled, end - firstFull - filled));
  }
}

/** Hands out resets in turn, so that no tick has more than its even share of the wall. */
export class ResetRota {
  readonly #groups: { readonly members: number[]; readonly periodTicks: number; credit: number; next: number }[];

  constructor(panels: readonly Panel[], fps: number) {
    const byPeriod = new Map<number, number[]>();
    for (const [index, { reset }] of panels.entries()) {
      if (!reset) continue;
      if (!byPeriod.has(reset.everyMs)) byPeriod.set(reset.everyMs, []);
      byPeriod.get(reset.everyMs)!.push(index);
    }
    this.#groups = [...byPeriod].map(([everyMs, members]) => ({
      members,
      periodTicks: Math.max(1, (everyMs * fps) / 1000),
      credit: 0,
      next: 0,
    }));
  }

  /** The positions of the modules whose turn it is in this tick. */
  take(): number[] {
    const due: number[] = [];
    for (const group of this.#groups) {
      for (group.credit += group.members.length; group.credit >= group.periodTicks; group.credit -= group.periodTicks) {
        due.push(group.members[group.next]!);
        group.next = (group.next + 1) % group.members.length;
      }
    }
    return due;
  }
}
