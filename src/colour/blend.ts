// Reads overlays of any kind as red, green and blue from before the LUTs, and blends them.
import { isDeepStrictEqual } from 'node:util';
import { getOrAdd } from '../common/maps.js';
import { Frame } from '../model/frame.js';
import { inksOf, topLevel, type Panel } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import type { PixelFormat } from '../wall/channels.js';
import { dimmedInk, INK_SETS } from './inks.js';
import { lookUp, tintOfLayer } from './lut.js';
import { ModuleReader, type ModuleValues } from './module-reader.js';
import { Coverage, coverageOf, NO_TINT, type ModulePixels, type Overlay } from './overlay.js';

/** For each drive level, the lowest 8-bit value whose entry in a LUT reaches it. */
function valuesOfLevels(lut: readonly number[]): number[] {
  let value = 0;
  return Array.from({ length: 256 }, (_, level) => {
    while (value < 255 && lookUp(lut, value) < level) value++;
    return value;
  });
}

/** `[component][level]`: the colour that stands for each drive level, once that is dimmed. */
function coloursOfLevels(panel: Panel, { gain, tint = NO_TINT }: Overlay): Float64Array {
  const [inks, top] = [inksOf(panel), topLevel(panel)];
  const values = panel.layers.map(({ lut }) => valuesOfLevels(lut));
  return new Float64Array(3 * 256).map((_, at) => {
    const [component, sent] = [at >> 8, Math.min(at & 255, top)];
    if (inks) return INK_SETS[inks].colours[dimmedInk(inks, sent, gain, tint)]![component]! >> 8;
    const layer = component % values.length;
    const level = sent * gain * tintOfLayer(panel, layer, tint);
    const [below, above] = [values[layer]![Math.floor(level)]!, values[layer]![Math.ceil(level)]!];
    return below + (above - below) * (level % 1);
  });
}

/** Gives the function that adds a share of one module's colours, from 0 to 255, to `sums`. Channels with no data are black. */
function colourAdder(
  wall: Wall,
  reader: ModuleReader,
  overlay: Overlay,
  share: number,
): (index: number, sums: Float64Array) => void {
  const { picture, gain, tint = NO_TINT } = overlay;
  const byPanel = new Map<Panel, Float64Array>();
  return (index, sums) => {
    const { format, values, known, slots } = reader.read(index, picture);
    const { panel } = wall.modules[index]!;
    const ofLevel = format.direct ? getOrAdd(byPanel, panel, () => coloursOfLevels(panel, overlay)) : undefined;
    const flip = format.inverted ? 255 : 0;
    // Only dither shows a fine byte.
    const isFine = format.depth === 2 && dithers(panel);
    for (let component = 0; component < 3; component++) {
      const offset = format.offsets[component]!;
      const weight = ofLevel ? share : share * gain * tint[component]!;
      for (let pixel = 0, at = component; pixel < slots.length; pixel++, at += 3) {
        const slot = slots[pixel]! + offset;
        if (known?.[slot] === 0) continue;
        let value = values[slot]! ^ flip;
        if (ofLevel) value = ofLevel[component * 256 + value]!;
        else if (isFine) value = (value * 256 + (values[slot + 1]! ^ flip)) / 257;
        sums[at]! += value * weight;
      }
    }
  };
}

const dithers = ({ dither, spatialDither }: Panel): boolean => dither || spatialDither;

/** What a list of overlays shows, the first uppermost, as one picture. The last must cover the wall. */
export function flatten(wall: Wall, overlays: readonly Overlay[]): ModulePixels {
  const pixels = wall.panel.width * wall.panel.height;
  const reader = new ModuleReader(wall);
  const adders = overlays.map((overlay) => colourAdder(wall, reader, overlay, 1));
  const bytes = new Uint8Array(wall.modules.length * pixels * 3);
  const sums = new Float64Array(pixels * 3);
  for (const index of wall.modules.keys()) {
    for (let place = overlays.findIndex((each) => coverageOf(each, index) === Coverage.all); place >= 0; place--) {
      const coverage = coverageOf(overlays[place]!, index);
      if (coverage === Coverage.none) continue;
      const only = coverage === Coverage.some ? overlays[place]!.mask?.pixels?.subarray(index * pixels) : undefined;
      adders[place]!(index, sums.fill(0));
      for (let at = 0; at < sums.length; at++)
        if (only?.[Math.floor(at / 3)] !== 0) bytes[index * sums.length + at] = sums[at]! + 0.5;
    }
  }
  return { bytes, stride: sums.length };
}

/** `[component][byte]`: a share of the colour that each coarse byte of an overlay stands for. */
function weightedColours({ inverted }: PixelFormat, { gain, tint = NO_TINT }: Overlay, share: number): Float64Array {
  const colours = new Float64Array(3 * 256);
  for (let at = 0; at < colours.length; at++)
    colours[at] = ((at & 255) ^ (inverted ? 255 : 0)) * (share * gain * tint[at >> 8]!);
  return colours;
}

/** The commonest blend, made fast: one module of coarse colours, under a picture that is plain RGB from `from`. */
function blendPlain(
  { format, values, known, slots }: ModuleValues,
  ofUnder: Float64Array,
  over: Uint8Array,
  from: number,
  ofOver: Float64Array,
  bytes: Uint8Array,
  to: number,
): void {
  const [redAt, greenAt, blueAt] = [format.offsets[0], format.offsets[1], format.offsets[2]];
  for (let pixel = 0, end = slots.length; pixel < end; pixel++, from += 3, to += 3) {
    const slot = slots[pixel]!;
    const red = known?.[slot + redAt] === 0 ? 0 : ofUnder[values[slot + redAt]!]!;
    const green = known?.[slot + greenAt] === 0 ? 0 : ofUnder[256 + values[slot + greenAt]!]!;
    const blue = known?.[slot + blueAt] === 0 ? 0 : ofUnder[512 + values[slot + blueAt]!]!;
    bytes[to] = red + ofOver[over[from]!]! + 0.5;
    bytes[to + 1] = green + ofOver[256 + over[from + 1]!]! + 0.5;
    bytes[to + 2] = blue + ofOver[512 + over[from + 2]!]! + 0.5;
  }
}

const stateOf = ({ picture, gain, tint }: Overlay): unknown[] => [
  ...[picture, gain, tint],
  picture instanceof Frame && picture.revisions.reduce((sum, revision) => sum + revision, 0),
];

/** One overlay laid over another. It works only when one of them has changed, and writes over its last picture. */
class Blend {
  readonly wall: Wall;
  readonly #reader: ModuleReader;
  readonly #isFine: boolean;
  readonly #sums: Float64Array;
  #picture: ModulePixels;
  #madeFrom: readonly unknown[] = [];
  /** The coverage that the picture was made for; undefined for the whole wall. */
  #covered: Uint8Array | undefined;

  constructor(wall: Wall) {
    this.wall = wall;
    this.#reader = new ModuleReader(wall);
    this.#isFine = wall.modules.some(({ panel }) => dithers(panel));
    this.#sums = new Float64Array(wall.panel.width * wall.panel.height * 3);
    const stride = this.#sums.length * (this.#isFine ? 2 : 1);
    this.#picture = { bytes: new Uint8Array(wall.modules.length * stride), stride, isFine: this.#isFine };
  }

  /** `share` of `over`, from 0 to 1, and the rest of `under`, each with its own gain and tint, where `under` lies. */
  of(under: Overlay, over: Overlay, share: number): Overlay {
    const state = [share, ...stateOf(under), ...stateOf(over)];
    const covered = under.mask?.modules;
    if (state.some((each, at) => each !== this.#madeFrom[at]) || !isDeepStrictEqual(covered, this.#covered)) {
      if (!this.#makePlain(under, over, share)) this.#make(under, over, share);
      [this.#picture, this.#madeFrom, this.#covered] = [{ ...this.#picture }, state, covered?.slice()];
    }
    // The gains are in the picture, but a blackout must stay dark through a cube that lifts black.
    return { picture: this.#picture, mask: under.mask, gain: under.gain + over.gain > 0 ? 1 : 0 };
  }

  /** False where there is dither, or either overlay is not what `blendPlain` takes. */
  #makePlain(under: Overlay, over: Overlay, share: number): boolean {
    const [reader, { bytes, stride }, { picture }] = [this.#reader, this.#picture, over];
    const { format } = reader.read(0, under.picture);
    if (this.#isFine || format.direct || picture instanceof Frame || picture.areLevels || picture.isFine) return false;
    const ofUnder = weightedColours(format, under, 1 - share);
    const ofOver = weightedColours(reader.read(0, picture).format, over, share);
    for (let index = 0; index < this.wall.modules.length; index++) {
      if (coverageOf(under, index) === Coverage.none) continue;
      const read = reader.read(index, under.picture);
      blendPlain(read, ofUnder, picture.bytes, index * picture.stride, ofOver, bytes, index * stride);
    }
    return true;
  }

  #make(under: Overlay, over: Overlay, share: number): void {
    const [wall, sums, { bytes, stride }] = [this.wall, this.#sums, this.#picture];
    const addUnder = colourAdder(wall, this.#reader, under, 1 - share);
    const addOver = colourAdder(wall, this.#reader, over, share);
    for (const [index, { panel }] of wall.modules.entries()) {
      if (coverageOf(under, index) === Coverage.none) continue;
      addUnder(index, sums.fill(0));
      addOver(index, sums);
      const first = index * stride;
      if (!this.#isFine) for (let at = 0; at < sums.length; at++) bytes[first + at] = sums[at]! + 0.5;
      for (let at = 0; this.#isFine && at < sums.length; at++) {
        const value = dithers(panel) ? Math.round(sums[at]! * 257) : Math.round(sums[at]!) * 257;
        bytes[first + 2 * at] = value >> 8;
        bytes[first + 2 * at + 1] = value;
      }
    }
  }
}

/** The blends of one tick. Each takes over the memory of the one that had its turn in the last. */
export class Blends {
  readonly #blends: Blend[] = [];
  #used = 0;

  /** `share` of `over`, from 0 to 1, laid on each of some overlays. At 0 and at 1 nothing is blended. */
  over(wall: Wall, overlays: readonly Overlay[], over: Overlay, share: number): Overlay[] {
    return overlays.map((under) => {
      if (share <= 0) return under;
      if (share >= 1) return { ...over, mask: under.mask };
      if (this.#blends[this.#used]?.wall !== wall) this.#blends[this.#used] = new Blend(wall);
      return this.#blends[this.#used++]!.of(under, over, share);
    });
  }

  /** Ends a tick. */
  dropUnused(): void {
    if (this.#blends.length > this.#used) this.#blends.length = this.#used;
    this.#used = 0;
  }
}
