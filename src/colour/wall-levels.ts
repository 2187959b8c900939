import { Frame, nextRevision } from '../model/frame.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import { UNIVERSE_WAIT_MS, type Wall } from '../model/wall.js';
import { LevelKernel } from './level-kernel.js';
import { LevelTables } from './lut.js';
import { ModuleColour, type PixelInput } from './module-colour.js';
import { ModuleReader } from './module-reader.js';
import { Coverage, coverageOf, type Overlay, type Tint } from './overlay.js';
import { PlainLevels } from './plain-levels.js';
import { planSlots, type SlotPlan } from './slot-plan.js';

/** The levels of every module, kept up to date from the overlays that cover it. */
export class WallLevels {
  /** `[module][row][column][layer]`, modules in address order. */
  readonly levels: Uint8Array;
  /** For each module, a count that rises when its levels change. 0 while nothing may be sent for it. */
  readonly revisions: Uint32Array;
  /** True once any module has levels. */
  isDriving = false;

  readonly #wall: Wall;
  readonly #useLut: boolean;
  readonly #reader: ModuleReader;
  readonly #pixels: number;
  readonly #scratch: Uint8Array;
  readonly #plan: SlotPlan;
  readonly #panels: Panel[];
  /** For each module, what it was last made from: the picture, its gain and tint, and the sum of its universes' revisions. */
  readonly #readPictures: (Overlay['picture'] | undefined)[];
  readonly #readGains: Float64Array;
  readonly #readTints: (Tint | undefined)[];
  readonly #readSums: Float64Array;
  readonly #firstDataMs: Float64Array;
  /** By an overlay's place in the list, because each has its own gain. */
  readonly #tables: LevelTables[] = [];
  readonly #undimmed = new LevelTables();
  readonly #colours: (ModuleColour | undefined)[];
  readonly #isPlain: boolean[];
  /** For each module, the ticks from one step of its dither to the next; 0 if it has none. */
  readonly #ditherTicks: Uint32Array;
  readonly #plain: PlainLevels;
  readonly #kernel: LevelKernel | undefined;
  #ticks = 0;

  /** With `useLut` false, the bytes are the 8-bit values from before the layers' LUTs. */
  constructor(wall: Wall, useLut = true) {
    const { panel, modules } = wall;
    this.#wall = wall;
    this.#useLut = useLut;
    this.#reader = new ModuleReader(wall);
    this.#pixels = panel.width * panel.height;
    this.#scratch = new Uint8Array(levelsPerModule(panel));
    this.#plan = planSlots(wall);
    this.#kernel = LevelKernel.start(wall, this.#reader.format, this.#plan.straightFrom);
    this.levels = this.#kernel?.levels ?? new Uint8Array(modules.length * this.#scratch.length);
    this.revisions = new Uint32Array(modules.length);
    this.#readPictures = modules.map(() => undefined);
    this.#readGains = new Float64Array(modules.length);
    this.#readTints = modules.map(() => undefined);
    this.#readSums = new Float64Array(modules.length);
    this.#firstDataMs = new Float64Array(modules.length).fill(Infinity);
    this.#panels = modules.map((module) => module.panel);
    this.#plain = new PlainLevels(wall, this.#reader.format, this.#plan.straightFrom, this.levels);
    this.#colours = modules.map(() => undefined);
    // A board takes up one picture a cycle, so faster steps would be lost and bias the mean.
    this.#ditherTicks = Uint32Array.from(this.#panels, ({ dither, rate }) =>
      useLut && dither ? Math.ceil(wall.fps / rate) : 0,
    );
    this.#isPlain = modules.map(
      ({ panel: { layers, dither, colourLut } }) => layers.length === 3 && !(useLut && dither) && !colourLut,
    );
  }

  /**
   * One tick. Each pixel shows the first of `overlays` that covers it, and the last must cover the wall. With
   * `waitForUniverses` false, a module that has had any data is sent as it is.
   */
  update(overlays: readonly Overlay[], nowMs: number, waitForUniverses = true): void {
    const { universes, universesFrom, extents } = this.#plan;
    const panels = this.#panels;
    const tick = this.#ticks++;
    const kernel = this.#kernel;
    kernel?.startTick();
    for (let index = 0; index < panels.length; index++) {
      let place = 0;
      while (coverageOf(overlays[place]!, index) === Coverage.none) place++;
      const overlay = overlays[place]!;
      const { picture, gain, tint } = overlay;
      const isMixed = coverageOf(overlay, index) === Coverage.some;
      const isFrame = picture instanceof Frame;
      const first = universesFrom[index]!;
      const end = universesFrom[index + 1]!;
      let sum = 0;
      let heard = 0;
      let complete = !isFrame || end > first;
      for (let at = first; isFrame && at < end; at++) {
        const universe = universes[at]!;
        const revision = picture.revisions[universe]!;
        sum += revision;
        if (revision !== 0) heard++;
        if (picture.knownRun[universe]! < extents[universe]!) complete = false;
      }
      const isStale =
        isMixed ||
        sum !== this.#readSums[index] ||
        picture !== this.#readPictures[index] ||
        gain !== this.#readGains[index] ||
        tint !== this.#readTints[index];
      const ditherTicks = this.#ditherTicks[index]!;
      const stepsDither = ditherTicks !== 0 && this.revisions[index] !== 0 && tick % ditherTicks === 0;
      if (!isStale && !stepsDither) continue;

      if (this.revisions[index] === 0 && isFrame && !isMixed) {
        if (heard === 0) continue;
        const firstMs = (this.#firstDataMs[index] = Math.min(this.#firstDataMs[index]!, nowMs));
        if (waitForUniverses && heard < end - first && nowMs - firstMs < UNIVERSE_WAIT_MS) continue;
      }
      this.#readSums[index] = sum;
      this.#readPictures[index] = isMixed ? undefined : picture;
      this.#readGains[index] = gain;
      this.#readTints[index] = tint;
      let changed: boolean;
      const values = kernel && isStale && complete && !isMixed ? kernel.read(index, picture) : -1;
      if (kernel && values >= 0) {
        changed = this.#convertInKernel(kernel, index, place, overlay, values, stepsDither);
      } else if (
        isMixed ||
        !complete ||
        !this.#isPlain[index] ||
        (!isFrame && (picture.isFine || !this.#plain.takesModulePixels))
      ) {
        if (isStale) this.#convert(index, overlays, place, complete && !isMixed);
        changed = this.#finish(index, stepsDither);
      } else {
        const table = this.#dimmedTable(
          index,
          place,
          isFrame ? this.#reader.format.direct : picture.areLevels,
          overlay,
        );
        changed = isFrame
          ? this.#plain.convert(index, picture.values, table)
          : this.#plain.convertModulePixels(index, picture, table);
      }
      this.isDriving = true;
      if (changed || this.revisions[index] === 0) this.revisions[index] = nextRevision(this.revisions[index]!);
    }
  }

  #colourOf(index: number): ModuleColour {
    return (this.#colours[index] ??= new ModuleColour(
      this.#wall.modules[index]!,
      this.#useLut,
      this.#kernel?.ditherMemory(index),
    ));
  }

  /** `values` is where the kernel has found the module in the overlay. True if its levels changed. */
  #convertInKernel(
    kernel: LevelKernel,
    index: number,
    place: number,
    overlay: Overlay,
    values: number,
    stepsDither: boolean,
  ): boolean {
    const { picture, gain } = overlay;
    const { format } = this.#reader;
    const isFrame = picture instanceof Frame;
    const areLevels = isFrame ? format.direct : picture.areLevels;
    const flip = isFrame && format.inverted ? 255 : 0;
    if (!this.#isPlain[index]) {
      const panel = this.#panels[index]!;
      // A blackout is dark even through a cube that lifts black.
      const cube = areLevels || gain === 0 ? undefined : panel.colourLut;
      if (this.#ditherTicks[index] !== 0) {
        if (areLevels) this.#colourOf(index).convert(this.#inputOf(index, place, overlay, true), this.#scratch);
        else kernel.aim(index, values, flip, cube, overlay);
        return kernel.stepDither(index, stepsDither);
      }
      if (cube) return kernel.lookUpInCube(index, values, flip, cube, overlay, this.#undimmedTable(index));
    }
    return kernel.lookUp(index, values, flip, this.#dimmedTable(index, place, areLevels, overlay));
  }

  #undimmedTable(index: number): Uint8Array {
    return this.#undimmed.of(this.#panels[index]!, this.#useLut ? 'lut' : 'unchanged', 1);
  }

  #dimmedTable(index: number, place: number, areLevels: boolean | undefined, { gain, tint }: Overlay): Uint8Array {
    const kind = areLevels ? 'direct' : this.#useLut ? 'lut' : 'unchanged';
    return (this.#tables[place] ??= new LevelTables()).of(this.#panels[index]!, kind, gain, tint);
  }

  /** Converts a module from the overlay at `place`, after those that show where that one leaves gaps. */
  #convert(index: number, overlays: readonly Overlay[], place: number, complete: boolean): void {
    const overlay = overlays[place]!;
    const coverage = coverageOf(overlay, index);
    if (coverage !== Coverage.all) this.#convert(index, overlays, place + 1, false);
    if (coverage === Coverage.none) return;
    const only = coverage === Coverage.some ? overlay.mask?.pixels?.subarray(index * this.#pixels) : undefined;
    this.#colourOf(index).convert(this.#inputOf(index, place, overlay, complete), this.#scratch, only);
  }

  #inputOf(index: number, place: number, overlay: Overlay, complete: boolean): PixelInput {
    const { format, values, known, slots } = this.#reader.read(index, overlay.picture, complete);
    const table = format.direct ? this.#dimmedTable(index, place, true, overlay) : this.#undimmedTable(index);
    return { format, values, known, slots, table, gain: overlay.gain, tint: overlay.tint };
  }

  /** Takes what was converted, through the dither if there is one. True if the module's levels changed. */
  #finish(index: number, stepsDither: boolean): boolean {
    if (this.#kernel && this.#ditherTicks[index] !== 0) return this.#kernel.stepDither(index, stepsDither);
    const scratch = this.#scratch;
    this.#colours[index]!.dither?.step(scratch, stepsDither);
    const current = this.levels.subarray(index * scratch.length, (index + 1) * scratch.length);
    if (Buffer.compare(current, scratch) === 0) return false;
    current.set(scratch);
    return true;
  }
}
