import { getOrAdd } from '../../common/maps.js';
import { driverFor, type Driver } from '../../drive/driver.js';
import { planeBytes, type PlaneShape } from '../../drive/planes.js';
import { rowBytes } from '../../drive/scheme.js';
import { UNDRIVEN, type Panel } from '../../model/panel.js';

/** For each byte, its top four bits and its bottom four, spread a bit to a byte so that four are counted at once. */
const SPREAD = new Int32Array(512).map((_, index) => {
  const nibble = index % 2 === 0 ? index >> 5 : (index >> 1) & 15;
  return (nibble >> 3) | (((nibble >> 2) & 1) << 8) | (((nibble >> 1) & 1) << 16) | ((nibble & 1) << 24);
});

/** In either order, a pixel of level g is on in subframe 0 and in g of the other 255. */
export function pwmLevels(shape: PlaneShape, payload: Uint8Array): Uint8Array {
  const { width, height, layers } = shape;
  const [stride, perRow] = [planeBytes(shape), rowBytes(width, 1)];
  const levels = new Uint8Array(width * height * layers);
  for (let byte = 0; byte < stride; byte++) {
    let [left, right] = [0, 0];
    for (let at = stride + byte; at < payload.length; at += stride) {
      const index = payload[at]! * 2;
      left = (left + SPREAD[index]!) | 0;
      right = (right + SPREAD[index + 1]!) | 0;
    }
    const line = Math.floor(byte / perRow);
    const firstColumn = (byte % perRow) * 8;
    const first = ((line % height) * width + firstColumn) * layers + Math.floor(line / height);
    for (let bit = 0; bit < Math.min(8, width - firstColumn); bit++)
      levels[first + bit * layers] = (bit < 4 ? left : right) >>> ((bit & 3) * 8);
  }
  return levels;
}

/** The level is the sum of the two subframes' codes. */
export function pamPwmLevels({ width, height, layers }: PlaneShape, payload: Uint8Array): Uint8Array {
  const pixels = width * height;
  const levels = new Uint8Array(pixels * layers);
  for (let layer = 0, at = 0; layer < layers; layer++) {
    for (let pixel = 0; pixel < pixels; pixel++, at++)
      levels[pixel * layers + layer] = Math.min(126, payload[at]! + payload[at + levels.length]!);
  }
  return levels;
}

interface WaveformKeys {
  /** The few subframes that tell all the waveforms apart, and from a pixel that is left alone. */
  readonly subframes: readonly number[];
  /** By the codes in those subframes, read as a number in base 4. */
  readonly levels: ReadonlyMap<number, number>;
}

const keysByDriver = new WeakMap<Driver, WaveformKeys>();

function waveformKeys(driver: Driver): WaveformKeys {
  const candidates = [...driver.waveforms, new Uint8Array(driver.subframes)];
  const subframes: number[] = [];
  let keys = candidates.map(() => 0);
  for (let subframe = 0; subframe < driver.subframes; subframe++) {
    const longer = keys.map((key, level) => key * 4 + candidates[level]![subframe]!);
    if (new Set(longer).size === new Set(keys).size) continue;
    keys = longer;
    subframes.push(subframe);
  }
  const entries = driver.waveforms.map((_, level) => [keys[level]!, level] as const);
  return { subframes, levels: new Map(entries.reverse()) };
}

/** The level that an e-paper update gives each pixel, or `UNDRIVEN`. Levels that share a waveform read as the lowest. */
export function epaperLevels(panel: Panel, payload: Uint8Array): Uint8Array {
  const driver = driverFor(panel);
  const keys = getOrAdd(keysByDriver, driver, waveformKeys);
  const { width, height } = panel;
  const [stride, perRow] = [planeBytes(driver.shape), rowBytes(width, 2)];
  const levels = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const byte = row * perRow + (column >> 2);
      const shift = 6 - (column & 3) * 2;
      let key = 0;
      for (const subframe of keys.subframes) key = key * 4 + ((payload[subframe * stride + byte]! >> shift) & 3);
      levels[row * width + column] = keys.levels.get(key) ?? UNDRIVEN;
    }
  }
  return levels;
}
