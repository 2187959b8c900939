import { isEpaper, topLevel, type Panel, type SchemeName } from '../model/panel.js';
import { epdFactory } from './epd-factory.js';
import { epdGrey } from './epd-grey.js';
import { epdThreeColour } from './epd-three-colour.js';
import { pamPwm } from './pam-pwm.js';
import { packPlane, planeBytes, type PlaneShape } from './planes.js';
import { pwm } from './pwm.js';
import type { Encoder, Scheme } from './scheme.js';

export const SCHEMES: Readonly<Record<SchemeName, Scheme>> = {
  pwm,
  'pam-pwm': pamPwm,
  'epd-grey': epdGrey,
  'epd-three-colour': epdThreeColour,
  'epd-factory': epdFactory,
};

/** A panel's scheme, ready to use. */
export interface Driver {
  readonly schemeNumber: number;
  readonly shape: PlaneShape;
  readonly subframes: number;
  /** The time of a cycle or an update. */
  readonly periodUs: number;
  /** The bytes of one module in a drive record. */
  readonly moduleBytes: number;
  readonly codeVolts: readonly number[];
  /** The codes of each level. */
  readonly waveforms: readonly Uint8Array[];
  /** A level above the top, such as `UNDRIVEN` on e-paper, stays at 0 V. */
  readonly encode: Encoder;
}

/** Looks codes up by level. Waveforms have long runs of equal subframes, and each is packed only once. */
function tableEncoder(shape: PlaneShape, waveforms: readonly Uint8Array[]): Encoder {
  const stride = planeBytes(shape);
  const firstSeen = new Map<string, number>();
  const subframes = Array.from(waveforms[0]!, (_, subframe) => {
    const column = waveforms.map((codes) => codes[subframe]!);
    const key = column.join();
    if (!firstSeen.has(key)) firstSeen.set(key, subframe);
    const codeOf = new Uint8Array(256);
    codeOf.set(column);
    return { codeOf, sameAs: firstSeen.get(key)! };
  });
  return (levels, from, out, to) => {
    for (const [subframe, { codeOf, sameAs }] of subframes.entries()) {
      if (sameAs === subframe) packPlane(shape, levels, from, codeOf, out, to + subframe * stride);
      else out.copyWithin(to + subframe * stride, to + sameAs * stride, to + (sameAs + 1) * stride);
    }
  };
}

function createDriver(panel: Panel): Driver {
  const scheme = SCHEMES[panel.scheme];
  const shape = { width: panel.width, height: panel.height, layers: panel.layers.length, bits: scheme.bits };
  const waveforms = Array.from({ length: topLevel(panel) + 1 }, (_, level) => scheme.waveform(panel, level));
  const subframes = waveforms[0]!.length;
  let encoder: Encoder | undefined;
  return {
    schemeNumber: scheme.number,
    shape,
    subframes,
    periodUs: Math.round((1e6 * (isEpaper(panel.scheme) ? subframes : 1)) / panel.rate),
    moduleBytes: subframes * planeBytes(shape),
    codeVolts: scheme.codeVolts(panel),
    waveforms,
    get encode(): Encoder {
      return (encoder ??= scheme.fastEncoder?.(panel) ?? tableEncoder(shape, waveforms));
    },
  };
}

const byPanel = new WeakMap<Panel, Driver>();
const byBehaviour = new Map<string, WeakRef<Driver>>();

/** Panels that differ only in their LUTs, as calibrated modules do, share one driver. */
export function driverFor(panel: Panel): Driver {
  let driver = byPanel.get(panel);
  if (!driver) {
    const { scheme, width, height, layers, rate, volts, order, grey, threeColour } = panel;
    const key = JSON.stringify([
      scheme,
      width,
      height,
      layers.length,
      rate,
      volts,
      order,
      grey,
      threeColour,
      topLevel(panel),
    ]);
    driver = byBehaviour.get(key)?.deref() ?? createDriver(panel);
    byBehaviour.set(key, new WeakRef(driver));
    byPanel.set(panel, driver);
  }
  return driver;
}
