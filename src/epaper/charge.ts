import { getOrAdd } from '../common/maps.js';
import { driverFor } from '../drive/driver.js';
import type { Panel } from '../model/panel.js';

/** Volt-seconds small enough to be a rounding error. */
export const ROUNDING = 1e-7;

/** The net volt-seconds that an update leaves on a pixel. */
export interface Nets {
  readonly byLevel: Float64Array;
  /** The most that one update adds, and the most that one takes away. Neither is negative. */
  readonly up: number;
  readonly down: number;
}

const netsByDriver = new WeakMap<object, Nets>();

const voltFrames = (panel: Panel): number[] => {
  const { waveforms, codeVolts } = driverFor(panel);
  return waveforms.map((codes) => codes.reduce((sum, code) => sum + codeVolts[code]!, 0));
};

export function netsOf(panel: Panel): Nets {
  return getOrAdd(netsByDriver, driverFor(panel), () => {
    const byLevel = new Float64Array(256);
    byLevel.set(voltFrames(panel).map((net) => net / panel.rate));
    return { byLevel, up: Math.max(...byLevel), down: -Math.min(...byLevel) };
  });
}

/** What an update to `levels` adds to each pixel. */
export function chargeOfUpdate(panel: Panel, levels: Uint8Array): Float64Array {
  const { byLevel } = netsOf(panel);
  return new Float64Array(levels.length).map((_, pixel) => byLevel[levels[pixel]!]!);
}

/** The smallest `dcBudget`, in volt-seconds, that any one update fits in after a balancing pulse. */
export function leastBudget(panel: Panel): number {
  const nets = voltFrames(panel);
  const [up, down] = [Math.max(0, ...nets), -Math.min(0, ...nets)];
  // Balancing works in whole frames, so it may leave up to one, on the side that has more room.
  const leftOver = nets.every((net) => Number.isInteger(net / panel.volts.drive)) ? 0 : panel.volts.drive;
  return Math.max(up, down, Math.min(up, down) + leftOver) / panel.rate;
}

/**
 * The net volt-seconds that one module's pixels have received. Nobody can tell whether a record in doubt arrived, so
 * each pixel has a least and a most, and both are kept within the budget.
 */
export class Charge {
  constructor(
    readonly least: Float64Array,
    readonly most: Float64Array,
  ) {}

  static none(pixels: number): Charge {
    return new Charge(new Float64Array(pixels), new Float64Array(pixels));
  }

  copy(): Charge {
    return new Charge(this.least.slice(), this.most.slice());
  }

  /** True if every pixel would be within `budget` after `change`. */
  hasRoomFor(change: Float64Array, budget: number | false): boolean {
    if (budget === false) return true;
    const limit = budget + ROUNDING;
    return change.every((net, pixel) => this.most[pixel]! + net <= limit && this.least[pixel]! + net >= -limit);
  }

  add(change: Float64Array, times = 1): void {
    for (let pixel = 0; pixel < change.length; pixel++) {
      this.least[pixel]! += times * change[pixel]!;
      this.most[pixel]! += times * change[pixel]!;
    }
  }

  /** Widens the range by a charge that these pixels may or may not have received as well. */
  allowFor({ least, most }: Charge): void {
    for (let pixel = 0; pixel < least.length; pixel++) {
      this.least[pixel]! += Math.min(0, least[pixel]!);
      this.most[pixel]! += Math.max(0, most[pixel]!);
    }
  }

  /** `change` was added, but may have arrived only in part, or not at all. */
  doubt(change: Float64Array): void {
    for (let pixel = 0; pixel < change.length; pixel++)
      (change[pixel]! > 0 ? this.least : this.most)[pixel]! -= change[pixel]!;
  }
}
