import { startWasm, type WasmInstance } from '../common/wasm.js';
import { Frame } from '../model/frame.js';
import { levelsPerModule, type ColourLut, type Panel } from '../model/panel.js';
import { frameUniverses, UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import type { PixelFormat } from '../wall/channels.js';
import { DITHER_BYTES, startDither } from './dither.js';
import { KernelCube } from './kernel-cube.js';
import { interpolate } from './lut.js';
import { dimmed } from './module-colour.js';
import { NO_TINT, type Overlay, type Tint } from './overlay.js';

/** See assembly/levels.ts. */
type Exports = Record<
  'gather' | 'lookUp' | 'aim' | 'interpolate' | 'dither' | 'cube' | 'cubeBytes',
  (...numbers: number[]) => number
>;

/** Without dither or a cube, a wall of fewer levels than this gains less time than the kernel costs memory. */
const LEAST_PLAIN_LEVELS = 16_384;
/** The pictures that it holds in one tick, such as a desk's and a file's. */
const PICTURES = 2;
const TABLE_ENTRIES = 3 * 256;
/** The values that SIMD may read or write past the end of a module's. */
const SPARE = 16;
/** A layer's LUT, with its last entry again. */
const LUT_WORDS = 257;

/** `[layer][value]`: the dither's target for each 8-bit value, under the masters. */
const fineTable = (panel: Panel, gain: number, tint: Tint): Uint32Array =>
  new Uint32Array(TABLE_ENTRIES).map((_, at) =>
    interpolate(panel.layers[at >> 8]!.lut, dimmed((at & 255) * 257, gain * tint[at >> 8]!, true)),
  );

/** The byte at which each thing starts. The levels come first. */
function layOut(wall: Wall): Layout {
  const count = levelsPerModule(wall.panel);
  const levelBytes = wall.modules.length * count;
  let end = 0;
  const take = (bytes: number): number => (end += Math.ceil(bytes / 64) * 64) - Math.ceil(bytes / 64) * 64;
  take(levelBytes);
  const pictureBytes = Math.max(levelBytes, frameUniverses(wall).length * UNIVERSE_SIZE);
  const cubes = new Map<ColourLut, number>();
  for (const { panel } of wall.modules) {
    const lut = panel.colourLut;
    if (lut && !cubes.has(lut)) cubes.set(lut, take(KernelCube.bytesFor(lut)));
  }
  return {
    cubes,
    pictureBytes,
    pictures: take(PICTURES * pictureBytes),
    slots: take(wall.slotOf.byteLength),
    dither: take(wall.modules.some(({ panel }) => panel.dither) ? levelBytes * DITHER_BYTES : 0),
    table: take(TABLE_ENTRIES),
    fineTable: take(4 * TABLE_ENTRIES),
    luts: take(4 * 3 * LUT_WORDS),
    gathered: take(count),
    cubed: take(count + SPARE),
    scratch: take(count),
    words: take(4 * (count + SPARE)),
    end,
  };
}

type Place =
  'pictures' | 'slots' | 'dither' | 'table' | 'fineTable' | 'luts' | 'gathered' | 'cubed' | 'scratch' | 'words';
type Layout = Readonly<Record<Place | 'pictureBytes' | 'end', number>> & {
  readonly cubes: ReadonlyMap<ColourLut, number>;
};

/**
 * Makes the levels of three-layer modules from whole 8-bit pictures, in WebAssembly, with the results of `ModuleColour`.
 * The wall's levels and dither live in its memory, of which only the pages that are written take any room.
 */
export class LevelKernel {
  readonly levels: Uint8Array;

  readonly #panels: readonly Panel[];
  readonly #format: PixelFormat;
  readonly #count: number;
  readonly #straightFrom: Int32Array;
  readonly #run: Exports;
  readonly #at: Layout;
  readonly #bytes: Uint8Array;
  readonly #words: Uint32Array;
  readonly #cubes = new Map<ColourLut, KernelCube>();
  /** What the memory holds now. */
  readonly #pictures: Overlay['picture'][] = [];
  #table: Uint8Array | undefined;
  #fineTable: Uint32Array | undefined;
  #lutsOf: Panel | undefined;
  #fineTables = { gain: 1, tint: NO_TINT, byPanel: new Map<Panel, Uint32Array>() };

  private constructor(
    wall: Wall,
    format: PixelFormat,
    straightFrom: Int32Array,
    at: Layout,
    wasm: WasmInstance<Exports>,
  ) {
    this.#panels = wall.modules.map(({ panel }) => panel);
    this.#format = format;
    this.#count = levelsPerModule(wall.panel);
    const isInOrder = format.offsets.every((offset, layer) => offset === layer);
    this.#straightFrom = isInOrder ? straightFrom : straightFrom.map(() => -1);
    this.#run = wasm.exports;
    this.#at = at;
    this.#bytes = new Uint8Array(wasm.memory);
    this.#words = new Uint32Array(wasm.memory);
    this.levels = this.#bytes.subarray(0, wall.modules.length * this.#count);
    if (this.#straightFrom.includes(-1)) this.#words.set(wall.slotOf, at.slots / 4);
    startDither(wall.modules, this.#bytes.subarray(at.dither));
    for (const [lut, cubeAt] of at.cubes) this.#cubes.set(lut, new KernelCube(lut, wasm.memory, cubeAt));
  }

  /** Undefined for a wall that would gain nothing by it, and where there is no WebAssembly. */
  static start(wall: Wall, format: PixelFormat, straightFrom: Int32Array): LevelKernel | undefined {
    const { panel, modules } = wall;
    const isLarge = modules.length * levelsPerModule(panel) >= LEAST_PLAIN_LEVELS;
    if (panel.layers.length !== 3 || !(isLarge || modules.some((each) => each.panel.dither || each.panel.colourLut)))
      return undefined;
    const at = layOut(wall);
    const wasm = startWasm<Exports>('colour/levels.wasm', at.end);
    return wasm && new LevelKernel(wall, format, straightFrom, at, wasm);
  }

  /** The memory for a module's `TemporalDither`. */
  ditherMemory(index: number): Uint8Array {
    return this.#bytes.subarray(this.#ditherAt(index), this.#ditherAt(index + 1));
  }

  /** The pictures may have changed since the last. */
  startTick(): void {
    this.#pictures.length = 0;
  }

  /** Where a module's values lie in the order of its levels, or -1 if the kernel cannot take this picture. */
  read(index: number, picture: Overlay['picture']): number {
    const at = this.#at;
    const isFrame = picture instanceof Frame;
    let place = this.#pictures[0] === picture ? 0 : this.#pictures.indexOf(picture);
    if (place < 0) {
      const bytes = isFrame ? picture.values : picture.bytes;
      const isFine = isFrame ? this.#format.depth === 2 : picture.isFine;
      if (isFine || this.#pictures.length === PICTURES || bytes.length > at.pictureBytes) return -1;
      place = this.#pictures.push(picture) - 1;
      this.#bytes.set(bytes, at.pictures + place * at.pictureBytes);
    }
    const values = at.pictures + place * at.pictureBytes;
    const from = isFrame ? this.#straightFrom[index]! : index * picture.stride;
    if (from >= 0) return values + from;
    const { offsets } = this.#format;
    const slots = at.slots + (4 * index * this.#count) / 3;
    this.#run.gather(values, slots, offsets[0], offsets[1], offsets[2], at.gathered, this.#count);
    return at.gathered;
  }

  /** Sets a module's levels from what `read` found, through a `levelTable`. True if any changed. */
  lookUp(index: number, values: number, flip: number, table: Uint8Array): boolean {
    const at = this.#at;
    if (table !== this.#table) this.#bytes.set((this.#table = table), at.table);
    return this.#run.lookUp(values, flip, at.table, at.scratch, index * this.#count, this.#count) !== 0;
  }

  /** The same, through a cube first, and then a table that dims nothing. */
  lookUpInCube(
    index: number,
    values: number,
    flip: number,
    lut: ColourLut,
    overlay: Overlay,
    table: Uint8Array,
  ): boolean {
    const { words, cubed } = this.#at;
    const cube = this.#cubes.get(lut)!;
    this.#run.cubeBytes(values, flip, cube.axesFor(overlay, false), lut.size, cube.doubt, words, cubed, this.#count);
    return this.lookUp(index, cubed, 0, table);
  }

  /** Sets the targets of a module's dither from what `read` found, through `lut` if there is one. */
  aim(index: number, values: number, flip: number, lut: ColourLut | undefined, overlay: Overlay): void {
    const at = this.#at;
    const panel = this.#panels[index]!;
    const targets = this.#ditherAt(index);
    if (!lut) {
      const table = this.#fineTableOf(panel, overlay);
      if (table !== this.#fineTable) this.#words.set((this.#fineTable = table), at.fineTable / 4);
      this.#run.aim(values, flip, at.fineTable, targets, this.#count);
      return;
    }
    this.#run.cube(values, flip, this.#cubes.get(lut)!.axesFor(overlay, true), lut.size, targets, this.#count);
    for (let layer = 0; layer < 3; layer++) {
      const entries = panel.layers[layer]!.lut;
      const lutAt = at.luts + 4 * layer * LUT_WORDS;
      if (panel !== this.#lutsOf) this.#words.set([...entries, entries.at(-1)!], lutAt / 4);
      this.#run.interpolate(targets + 4 * layer, lutAt, entries.length - 1, this.#count);
    }
    this.#lutsOf = panel;
  }

  /** Sets a module's levels as `TemporalDither.step` would. True if any changed. */
  stepDither(index: number, advances: boolean): boolean {
    const count = this.#count;
    return this.#run.dither(this.#ditherAt(index), Number(advances), this.#at.scratch, index * count, count) !== 0;
  }

  #ditherAt(index: number): number {
    return this.#at.dither + index * this.#count * DITHER_BYTES;
  }

  #fineTableOf(panel: Panel, { gain, tint = NO_TINT }: Overlay): Uint32Array {
    if (gain !== this.#fineTables.gain || tint !== this.#fineTables.tint)
      this.#fineTables = { gain, tint, byPanel: new Map() };
    const { byPanel } = this.#fineTables;
    if (!byPanel.has(panel)) byPanel.set(panel, fineTable(panel, gain, tint));
    return byPanel.get(panel)!;
  }
}
