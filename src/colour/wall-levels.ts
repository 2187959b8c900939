import type { Frame } from '../model/frame.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import { pixelFormat, type PixelFormat } from '../wall/channels.js';
import { coverOf, FRAME_ALONE, type Cover, type Look } from './look.js';
import { LevelTables } from './lut.js';
import { ModuleColour, type PixelSource } from './module-colour.js';
import { PlainLevels } from './plain-levels.js';
import { planSlots, type SlotPlan } from './slot-plan.js';

/** How long a module waits for the rest of its universes. */
export const UNIVERSE_WAIT_MS = 4000;

const RGB = pixelFormat('rgb', 'rgb', 3);
const READ_AGAIN = -1;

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
  readonly #plan: SlotPlan;
  readonly #panels: Panel[];
  /** For each module, the sum of its universes' revisions when it was last read, and the cover that it had. */
  readonly #readAt: Float64Array;
  readonly #readCovers: (Cover | undefined)[];
  readonly #firstDataMs: Float64Array;
  readonly #tables: Record<'frame' | 'cover' | 'undimmed', LevelTables>;
  readonly #colours: (ModuleColour | undefined)[];
  readonly #isPlain: boolean[];
  readonly #plain: PlainLevels;
  #coverSlots: Uint32Array | undefined;
  #look = FRAME_ALONE;
  #ticks = 0;

  /** With `useLut` false, the bytes are the 8-bit values from before the layers' LUTs. */
  constructor(wall: Wall, useLut = true) {
    const { panel, modules, patch } = wall;
    const kind = useLut ? 'lut' : 'unchanged';
    this.#wall = wall;
    this.#useLut = useLut;
    this.#format = pixelFormat(patch.mode, patch.colourOrder, panel.layers.length);
    this.#pixels = panel.width * panel.height;
    this.#scratch = new Uint8Array(levelsPerModule(panel));
    this.levels = new Uint8Array(modules.length * this.#scratch.length);
    this.revisions = new Uint32Array(modules.length);
    this.#readAt = new Float64Array(modules.length);
    this.#readCovers = modules.map(() => undefined);
    this.#firstDataMs = new Float64Array(modules.length).fill(Infinity);
    this.#plan = planSlots(wall);
    this.#panels = modules.map((module) => module.panel);
    this.#plain = new PlainLevels(wall, this.#format, this.#plan.straightFrom, this.levels);
    this.#tables = {
      frame: new LevelTables(this.#format.direct ? 'direct' : kind),
      cover: new LevelTables(kind),
      undimmed: new LevelTables(kind),
    };
    this.#colours = modules.map(() => undefined);
    this.#isPlain = modules.map(
      ({ panel: { layers, dither, colourLut } }) => layers.length === 3 && !(useLut && dither) && !colourLut,
    );
  }

  /** One tick. With `waitForUniverses` false, a module that has had any data is sent as it is. */
  update(frame: Frame, nowMs: number, waitForUniverses = true, look = FRAME_ALONE): void {
    const { universes, universesFrom, extents } = this.#plan;
    const { revisions, knownRun } = frame;
    const panels = this.#panels;
    const tick = this.#ticks++;
    if (look.frameGain !== this.#look.frameGain || look.coverGain !== this.#look.coverGain)
      this.#readAt.fill(READ_AGAIN);
    this.#look = look;
    for (let index = 0; index < panels.length; index++) {
      const panel = panels[index]!;
      const first = universesFrom[index]!;
      const end = universesFrom[index + 1]!;
      const cover = coverOf(look.covers, index);
      let sum = 0;
      let heard = 0;
      let complete = true;
      for (let at = first; !cover && at < end; at++) {
        const universe = universes[at]!;
        const revision = revisions[universe]!;
        sum += revision;
        if (revision !== 0) heard++;
        if (knownRun[universe]! < extents[universe]!) complete = false;
      }
      const isStale = sum !== this.#readAt[index] || cover !== this.#readCovers[index];
      // A board takes up one picture a cycle, so faster steps would be lost and bias the mean.
      const stepsDither =
        this.#colours[index]?.dither !== undefined && tick % Math.ceil(this.#wall.fps / panel.rate) === 0;
      if (!isStale && !stepsDither) continue;

      if (this.revisions[index] === 0 && !cover) {
        if (heard === 0) continue;
        const firstMs = (this.#firstDataMs[index] = Math.min(this.#firstDataMs[index]!, nowMs));
        if (waitForUniverses && heard < end - first && nowMs - firstMs < UNIVERSE_WAIT_MS) continue;
      }
      this.#readAt[index] = sum;
      this.#readCovers[index] = cover;
      let changed: boolean;
      if (!complete || !this.#isPlain[index] || (cover && !this.#plain.takesCovers))
        changed = this.#convert(index, isStale ? this.#sourceOf(index, frame, complete, look) : undefined, stepsDither);
      else if (cover) changed = this.#plain.convertCover(index, cover, this.#tables.cover.of(panel, look.coverGain));
      else changed = this.#plain.convert(index, frame.values, this.#tables.frame.of(panel, look.frameGain));
      if (changed || this.revisions[index] === 0) this.revisions[index] = (this.revisions[index]! % 0xffff_ffff) + 1;
    }
  }

  #sourceOf(index: number, frame: Frame, complete: boolean, { frameGain, coverGain }: Look): PixelSource {
    const panel = this.#panels[index]!;
    const cover = this.#readCovers[index];
    if (cover) {
      const slots = (this.#coverSlots ??= new Uint32Array(this.#pixels).map((_, pixel) => pixel * 3));
      const [values, table] = [cover.rgb.subarray(index * cover.stride), this.#tables.undimmed.of(panel)];
      return { format: RGB, values, known: undefined, slots, table, gain: coverGain };
    }
    const format = this.#format;
    const slots = this.#wall.slotOf.subarray(index * this.#pixels, (index + 1) * this.#pixels);
    const table = format.direct ? this.#tables.frame.of(panel, frameGain) : this.#tables.undimmed.of(panel);
    return { format, values: frame.values, known: complete ? undefined : frame.known, slots, table, gain: frameGain };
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
