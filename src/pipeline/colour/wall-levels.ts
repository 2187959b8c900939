import type { Frame } from '../../model/frame.js';
import { levelsPerModule, type Panel } from '../../model/panel.js';
import { UNIVERSE_SIZE, type Wall } from '../../model/wall.js';
import { pixelFormat, type PixelFormat } from '../wall/channels.js';
import { levelTable } from './lut.js';
import { ModuleColour, type PixelSource } from './module-colour.js';
import { PlainLevels } from './plain-levels.js';

/** How long a module waits for the rest of its universes. */
export const UNIVERSE_WAIT_MS = 4000;

const RGB = pixelFormat('rgb', 'rgb', 3);

/** The levels of every module, kept up to date from a frame. */
export class WallLevels {
  /** `[module][row][column][layer]`, modules in address order. */
  readonly levels: Uint8Array;
  /** For each module, a count that rises when its levels change. 0 while nothing may be sent for it. */
  readonly revisions: Uint32Array;

  readonly #wall: Wall;
  readonly #useLut: boolean;
  readonly #format: PixelFormat;
  readonly #pixels: number;
  readonly #scratch: Uint8Array;
  /** For each universe, the slots that the patch needs. */
  readonly #extents: Uint16Array;
  /** For each module, the sum of its universes' revisions when it was last read; -1 to read it again. */
  readonly #readAt: Float64Array;
  readonly #firstDataMs: Float64Array;
  readonly #tables: Uint8Array[];
  readonly #colours: (ModuleColour | undefined)[];
  readonly #overrides = new Map<number, Uint8Array>();
  readonly #isPlain: boolean[];
  readonly #plain: PlainLevels;
  #ticks = 0;

  /** With `useLut` false, the bytes are the 8-bit values from before the LUT. */
  constructor(wall: Wall, useLut = true) {
    const { panel, modules, patch } = wall;
    this.#wall = wall;
    this.#useLut = useLut;
    this.#format = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
    this.#pixels = panel.width * panel.height;
    this.#scratch = new Uint8Array(levelsPerModule(panel));
    this.levels = new Uint8Array(modules.length * this.#scratch.length);
    this.revisions = new Uint32Array(modules.length);
    this.#readAt = new Float64Array(modules.length);
    this.#firstDataMs = new Float64Array(modules.length).fill(Infinity);
    this.#plain = new PlainLevels(wall, this.#format, this.levels);
    this.#extents = universeExtents(wall);

    const tables = new Map<Panel, Uint8Array>();
    this.#tables = modules.map((module) => {
      if (!tables.has(module.panel)) tables.set(module.panel, this.#tableFor(module.panel, this.#format));
      return tables.get(module.panel)!;
    });
    this.#colours = modules.map(() => undefined);
    this.#isPlain = modules.map((module) => panel.layers.length === 3 && !(useLut && module.panel.dither));
  }

  /** Shows `rgb`, in the module's own rows and columns, in place of the console's data; undefined ends that. */
  override(index: number, rgb: Uint8Array | undefined): void {
    if (rgb) this.#overrides.set(index, rgb);
    else if (!this.#overrides.delete(index)) return;
    this.#readAt[index] = -1;
  }

  /** One tick. With `waitForUniverses` false, a module that has had any data is sent as it is. */
  update(frame: Frame, nowMs: number, waitForUniverses = true): void {
    const { modules, fps } = this.#wall;
    const tick = this.#ticks++;
    for (let index = 0; index < modules.length; index++) {
      const { universeIndexes, panel } = modules[index]!;
      let sum = 0;
      let heard = 0;
      let complete = true;
      for (const universe of universeIndexes) {
        const revision = frame.revisions[universe]!;
        sum += revision;
        if (revision !== 0) heard++;
        if (frame.knownRun[universe]! < this.#extents[universe]!) complete = false;
      }
      const isStale = sum !== this.#readAt[index];
      const dither = this.#colours[index]?.dither;
      // A board takes up one picture a cycle, so faster steps would be lost and bias the mean.
      const stepsDither = dither !== undefined && tick % Math.ceil(fps / panel.rate) === 0;
      if (!isStale && !stepsDither) continue;

      const override = this.#overrides.size > 0 ? this.#overrides.get(index) : undefined;
      if (this.revisions[index] === 0 && !override) {
        if (heard === 0) continue;
        const firstMs = (this.#firstDataMs[index] = Math.min(this.#firstDataMs[index]!, nowMs));
        if (waitForUniverses && heard < universeIndexes.length && nowMs - firstMs < UNIVERSE_WAIT_MS) continue;
      }
      this.#readAt[index] = sum;
      let changed: boolean;
      if (complete && !override && this.#isPlain[index])
        changed = this.#plain.convert(index, frame.values, this.#tables[index]!);
      else
        changed = this.#convert(
          index,
          isStale ? this.#sourceOf(index, frame, complete, override) : undefined,
          stepsDither,
        );
      if (changed || this.revisions[index] === 0) this.revisions[index] = (this.revisions[index]! % 0xffff_ffff) + 1;
    }
  }

  #tableFor(panel: Panel, format: PixelFormat): Uint8Array {
    return levelTable(panel, format.direct ? 'direct' : this.#useLut ? 'lut' : 'unchanged');
  }

  #sourceOf(index: number, frame: Frame, complete: boolean, override: Uint8Array | undefined): PixelSource {
    const table = this.#tables[index]!;
    if (override) {
      const slots = new Uint32Array(this.#pixels).map((_, pixel) => pixel * 3);
      const { panel } = this.#wall.modules[index]!;
      return {
        format: RGB,
        values: override,
        known: undefined,
        slots,
        table: this.#format.direct ? this.#tableFor(panel, RGB) : table,
      };
    }
    const slots = this.#wall.slotOf.subarray(index * this.#pixels, (index + 1) * this.#pixels);
    return { format: this.#format, values: frame.values, known: complete ? undefined : frame.known, slots, table };
  }

  #convert(index: number, source: PixelSource | undefined, stepsDither: boolean): boolean {
    const colour = (this.#colours[index] ??= new ModuleColour(this.#wall.modules[index]!, this.#useLut));
    const scratch = this.#scratch;
    if (source) colour.convert(source, scratch);
    colour.dither?.step(scratch, stepsDither);
    const current = this.levels.subarray(index * scratch.length, (index + 1) * scratch.length);
    if (Buffer.compare(current, scratch) === 0) return false;
    current.set(scratch);
    return true;
  }
}

function universeExtents({ universes, slotOf, channelsPerPixel }: Wall): Uint16Array {
  const extents = new Uint16Array(universes.length);
  for (const first of slotOf) {
    for (let slot = first; slot < first + channelsPerPixel; slot++) {
      const universe = Math.floor(slot / UNIVERSE_SIZE);
      extents[universe] = Math.max(extents[universe]!, (slot % UNIVERSE_SIZE) + 1);
    }
  }
  return extents;
}
