import { driverFor } from '../drive/driver.js';
import { packPlane, planeBytes } from '../drive/planes.js';
import { NEGATIVE, POSITIVE } from '../drive/scheme.js';
import type { Panel } from '../model/panel.js';
import { netsOf, ROUNDING, type Charge } from './charge.js';

/** No pulse is longer than this, or than a whole `dcBudget` takes. A larger charge gets several. */
const LONGEST_PULSE_SECONDS = 4;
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
function pulseOf(panel: Panel, budget: number, wanted: Float64Array): Pulse | undefined {
  const longest = clamp(
    Math.min(ceil(budget / frameCharge(panel)), ceil(LONGEST_PULSE_SECONDS * panel.rate)),
    1,
    32_000,
  );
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

/** A pulse that undoes an update's `change` beforehand. */
export function cancellingPulse(panel: Panel, budget: number, change: Float64Array): Pulse | undefined {
  const frames = change.map((net) => -Math.round(net / frameCharge(panel)));
  return pulseOf(panel, budget, frames);
}

/**
 * The next pulse towards zero, after the last of which any update fits. Where a pixel's range of charge is too wide for
 * that, the end that updates do not push towards is ignored: `charge` is narrowed, and `wasNarrowed` says so.
 */
export function balancingPulse(
  panel: Panel,
  budget: number,
  { least, most }: Charge,
): { pulse: Pulse | undefined; wasNarrowed: boolean } {
  const { up, down } = netsOf(panel);
  const frame = frameCharge(panel);
  const [lowest, highest] = [down - budget, budget - up];
  const round = up >= down ? floor : ceil;
  let wasNarrowed = false;
  const wanted = most.map((high, pixel) => {
    const low = least[pixel]!;
    const [fewest, mostFrames] = [ceil((lowest - low) / frame), floor((highest - high) / frame)];
    if (fewest <= mostFrames) {
      const edge = down === 0 ? high : up === 0 ? low : (low + high) / 2;
      return clamp(round(-edge / frame), fewest, mostFrames);
    }
    const frames = down === 0 ? mostFrames : up === 0 ? fewest : round((fewest + mostFrames) / 2);
    least[pixel] = clamp(low, lowest - frames * frame, highest - frames * frame);
    most[pixel] = clamp(high, lowest - frames * frame, highest - frames * frame);
    wasNarrowed ||= high - low - (most[pixel] - least[pixel]) > frame + ROUNDING;
    return frames;
  });
  return { pulse: pulseOf(panel, budget, wanted), wasNarrowed };
}
