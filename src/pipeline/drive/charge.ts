import type { Panel } from '../../model/panel.js';
import { driverFor, type Driver } from './driver.js';
import { packPlane, planeBytes } from './planes.js';
import { NEGATIVE, POSITIVE } from './scheme.js';

const ROUNDING = 1e-9;

/** The net volt-frames that each level's update leaves on a pixel. */
function netByLevel({ waveforms, codeVolts }: Driver): number[] {
  return waveforms.map((codes) => codes.reduce((sum, code) => sum + codeVolts[code]!, 0));
}

/** The smallest `dcBudget`, in volt-seconds, that any one update fits in after a balancing pulse. */
export function leastBudget(panel: Panel): number {
  const nets = netByLevel(driverFor(panel));
  const [up, down] = [Math.max(0, ...nets), -Math.min(0, ...nets)];
  // Balancing works in whole frames, so it may leave up to one, on the side that has more room.
  const leftOver = nets.every((net) => Number.isInteger(net / panel.volts.drive)) ? 0 : panel.volts.drive;
  return Math.max(up, down, Math.min(up, down) + leftOver) / panel.rate;
}

export interface Balancing {
  readonly subframes: number;
  readonly periodUs: number;
  readonly payloadBytes: number;
  encode(out: Uint8Array, to: number): void;
}

/** The net charge that one e-paper module's pixels have been sent. */
export class ChargeLedger {
  readonly #panel: Panel;
  readonly #nets = new Float64Array(256);
  /** Volt-frames for each pixel. */
  readonly #sums: Float64Array;

  /** `earlier` hands on what the module was sent under another profile. */
  constructor(panel: Panel, earlier?: ChargeLedger) {
    this.#panel = panel;
    this.#nets.set(netByLevel(driverFor(panel)));
    this.#sums = earlier
      ? earlier.#sums.map((sum) => (sum * panel.rate) / earlier.#panel.rate)
      : new Float64Array(panel.width * panel.height);
  }

  wouldExceedBudget(levels: Uint8Array): boolean {
    const { dcBudget, rate } = this.#panel;
    if (dcBudget === false) return false;
    return this.#sums.some((sum, pixel) => Math.abs(sum + this.#nets[levels[pixel]!]!) > dcBudget * rate + ROUNDING);
  }

  add(levels: Uint8Array): void {
    for (let pixel = 0; pixel < this.#sums.length; pixel++) this.#sums[pixel]! += this.#nets[levels[pixel]!]!;
  }

  /** Makes the pulse that brings every sum to within a frame of zero, and books it as sent. */
  balance(): Balancing {
    const { volts, rate } = this.#panel;
    const { shape } = driverFor(this.#panel);
    const leanNegative = Math.max(...this.#nets) >= -Math.min(...this.#nets);
    // Twice the frames that a pixel needs, plus one where they are positive.
    const keys = new Uint16Array(this.#sums.length);
    let subframes = 1;
    for (const [pixel, sum] of this.#sums.entries()) {
      const frames = leanNegative ? Math.ceil(sum / volts.drive - ROUNDING) : Math.floor(sum / volts.drive + ROUNDING);
      this.#sums[pixel] = sum - frames * volts.drive;
      keys[pixel] = Math.abs(frames) * 2 + (frames < 0 ? 1 : 0);
      subframes = Math.max(subframes, Math.abs(frames));
    }
    const stride = planeBytes(shape);
    const encode = (out: Uint8Array, to: number): void => {
      const codeOf = new Uint8Array(subframes * 2 + 2).map((_, key) => (key % 2 === 1 ? POSITIVE : NEGATIVE));
      const present = new Set(keys);
      for (let subframe = 0; subframe < subframes; subframe++, to += stride) {
        codeOf.fill(0, subframe * 2, subframe * 2 + 2);
        const differs = subframe === 0 || present.has(subframe * 2) || present.has(subframe * 2 + 1);
        if (differs) packPlane(shape, keys, 0, codeOf, out, to);
        else out.copyWithin(to, to - stride, to);
      }
    };
    return { subframes, periodUs: Math.round((subframes * 1e6) / rate), payloadBytes: subframes * stride, encode };
  }
}
