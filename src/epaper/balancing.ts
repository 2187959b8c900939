import { driverFor } from '../drive/driver.js';
import { packPlane, planeBytes } from '../drive/planes.js';
import { NEGATIVE, POSITIVE } from '../drive/scheme.js';
import type { Panel } from '../model/panel.js';
import { netsOf, type Charge } from './charge.js';

/** No balancing pulse is longer than this, or than a whole `dcBudget` takes. A larger charge gets several. */
const LONGEST_PULSE_SECONDS = 4;
const MOST_FRAMES = 32_000;
const FRAME_ROUNDING = 1e-6;

/** Full drive against each pixel's charge, for as many frames as that pixel needs. */
export interface Pulse {
  readonly subframes: number;
  readonly periodUs: number;
  readonly payloadBytes: number;
  /** The volt-seconds that it adds to each pixel. */
  readonly change: Float64Array;
  /** How many pulses the charge needs, counting this one. */
  readonly needed: number;
  encode(out: Uint8Array, to: number): void;
}

const frameCharge = ({ volts, rate }: Panel): number => volts.drive / rate;
const floor = (frames: number): number => Math.floor(frames + FRAME_ROUNDING);
const ceil = (frames: number): number => Math.ceil(frames - FRAME_ROUNDING);
const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));

/** The first pulse towards `wanted` frames for each pixel, where a negative count means negative volts. */
function pulseOf(panel: Panel, wanted: Float64Array, longest: number): Pulse | undefined {
  const mostWanted = wanted.reduce((most, frames) => Math.max(most, Math.abs(frames)), 0);
  if (mostWanted === 0) return undefined;
  const subframes = Math.min(longest, mostWanted);
  const frames = wanted.map((each) => clamp(each, -longest, longest));
  const { shape } = driverFor(panel);
  const stride = planeBytes(shape);
  const encode = (out: Uint8Array, to: number): void => {
    // Twice the frames that a pixel gets, plus one where they are positive.
    const keys = Uint16Array.from(frames, (each) => Math.abs(each) * 2 + (each > 0 ? 1 : 0));
    const codeOf = new Uint8Array(subframes * 2 + 2).map((_, key) => (key % 2 === 1 ? POSITIVE : NEGATIVE));
    const present = new Set(keys);
    for (let subframe = 0; subframe < subframes; subframe++, to += stride) {
      codeOf.fill(0, subframe * 2, subframe * 2 + 2);
      const differs = subframe === 0 || present.has(subframe * 2) || present.has(subframe * 2 + 1);
      if (differs) packPlane(shape, keys, 0, codeOf, out, to);
      else out.copyWithin(to, to - stride, to);
    }
  };
  return {
    subframes,
    periodUs: Math.round((subframes * 1e6) / panel.rate),
    payloadBytes: subframes * stride,
    change: frames.map((each) => each * frameCharge(panel)),
    needed: Math.ceil(mostWanted / longest),
    encode,
  };
}

/**
 * A pulse that undoes an update's `change` beforehand. A pulse is whole frames, so it brings each pixel back to the frame
 * nearest to its `charge`, and the remainders do not add up.
 */
export function cancellingPulse(panel: Panel, { most }: Charge, change: Float64Array): Pulse | undefined {
  const nearest = (charge: number): number => floor(charge / frameCharge(panel) + 0.5);
  const frames = change.map((net, pixel) => nearest(most[pixel]!) - nearest(most[pixel]! + net));
  return pulseOf(panel, frames, MOST_FRAMES);
}

/**
 * The next pulse towards zero, after the last of which any update fits. A pixel whose range of charge is too wide for
 * that is moved only as far as brings one end of it towards the budget without taking the other end out.
 */
export function balancingPulse(panel: Panel, budget: number, { least, most }: Charge): Pulse | undefined {
  const { up, down } = netsOf(panel);
  const frame = frameCharge(panel);
  const longest = clamp(Math.min(ceil(budget / frame), ceil(LONGEST_PULSE_SECONDS * panel.rate)), 1, MOST_FRAMES);
  const round = up >= down ? floor : ceil;
  const wanted = most.map((high, pixel) => {
    const low = least[pixel]!;
    const [fewest, mostFrames] = [ceil((down - budget - low) / frame), floor((budget - up - high) / frame)];
    if (fewest > mostFrames) {
      const [above, below] = [floor((budget - high) / frame), floor((budget + low) / frame)];
      return Math.max(0, Math.min(-below, above)) - Math.max(0, Math.min(-above, below));
    }
    const edge = down === 0 ? high : up === 0 ? low : (low + high) / 2;
    // A pulse that ends in doubt widens the range by its own size, so a wide range gets no more than it could bear.
    const spare = high > low && mostFrames - fewest < longest ? mostFrames - fewest : Infinity;
    return clamp(clamp(round(-edge / frame), -spare, spare), fewest, mostFrames);
  });
  return pulseOf(panel, wanted, longest);
}
