import { UNIVERSE_SIZE, type Patch, type Placement } from '../model/wall.js';
import { absoluteChannel, splitChannel } from './channels.js';
import { turnedSize, type Size } from './geometry.js';

/** The absolute channel of the pixel at a place on the wall, which is in the module at `index`. */
export type ChannelAt = (x: number, y: number, index: number) => number;

export interface OwnPatch {
  readonly universe?: number;
  readonly channel?: number;
}

/** The keys that say how the `modules` layout fills universes. */
export type FixtureKeys = Pick<Patch, 'channel' | 'modulesPerUniverse' | 'laterChannel'>;

/** Where each fixture of the `modules` layout starts. One without a patch of its own follows the one before. */
export function fixtureStarts(modules: readonly OwnPatch[], footprint: number, patch: FixtureKeys): number[] {
  const packer = new FixturePacker(footprint, patch);
  return modules.map(({ universe, channel }) =>
    packer.take(
      (universe ?? channel) === undefined ? packer.next : absoluteChannel(universe ?? packer.universe, channel ?? 1),
    ),
  );
}

/** Gives out the channels of the `modules` layout, one fixture after another. */
export class FixturePacker {
  readonly #footprint: number;
  readonly #most: number;
  readonly #laterChannel: number;
  #end: number;
  /** The universe of the last fixture, and how many in a row it has had. */
  #run = { universe: 0, count: 0 };

  constructor(footprint: number, { channel, modulesPerUniverse = Infinity, laterChannel = 1 }: FixtureKeys) {
    [this.#footprint, this.#most, this.#laterChannel] = [footprint, modulesPerUniverse, laterChannel];
    this.#end = channel - 1;
  }

  /** The universe of the first channel after the last fixture. */
  get universe(): number {
    return splitChannel(this.#end).universe;
  }

  /** Where a fixture that follows the last one would start. */
  get next(): number {
    const isFull = this.#run.count >= this.#most;
    const fits = (this.#end % UNIVERSE_SIZE) + this.#footprint <= UNIVERSE_SIZE;
    // A fixture that ends on channel 512 leaves `#end` at the start of a universe that is still unused.
    if (this.#run.count > 0 && this.#run.universe < this.universe)
      return absoluteChannel(this.universe, this.#laterChannel);
    return fits && !isFull ? this.#end : absoluteChannel(this.universe + 1, this.#laterChannel);
  }

  take(start: number): number {
    const { universe } = splitChannel(start);
    this.#run = { universe, count: universe === this.#run.universe ? this.#run.count + 1 : 1 };
    this.#end = start + this.#footprint;
    return start;
  }
}

/** Where a module of the `stream` layout starts. What it has no patch of its own for follows from its address. */
export function streamStart(
  module: OwnPatch & Pick<Placement, 'address'>,
  footprint: number,
  firstChannel: number,
): number {
  const usual = firstChannel - 1 + module.address * footprint;
  if ((module.universe ?? module.channel) === undefined) return usual;
  return absoluteChannel(module.universe ?? splitChannel(usual).universe, module.channel ?? 1);
}

/** Each module's pixels in a block from its start, left to right and top to bottom as the audience sees them. */
export function blockLayout(
  modules: readonly Placement[],
  size: Size,
  starts: readonly number[],
  perPixel: number,
): ChannelAt {
  const widths = modules.map((module) => turnedSize(size, module.rotate).width);
  return (x, y, index) => {
    const module = modules[index]!;
    return starts[index]! + ((y - module.y) * widths[index]! + x - module.x) * perPixel;
  };
}

/** The absolute channel of the raster's `position`th pixel, gaps included. */
export function rasterChannel(
  patch: Pick<Patch, 'channel' | 'channelsPerUniverse'>,
  perPixel: number,
  position: number,
): number {
  const first = patch.channel - 1;
  if (patch.channelsPerUniverse === UNIVERSE_SIZE) return first + position * perPixel;
  const inFirst = Math.max(0, Math.floor((patch.channelsPerUniverse - first) / perPixel));
  if (position < inFirst) return first + position * perPixel;
  const inEach = Math.floor(patch.channelsPerUniverse / perPixel);
  const rest = position - inFirst;
  return (1 + Math.floor(rest / inEach)) * UNIVERSE_SIZE + (rest % inEach) * perPixel;
}

/** The number, from 0, of the desk's pixel that covers a place on the wall. */
export function rasterPosition(
  { snake, scale = 1 }: Pick<Patch, 'snake' | 'scale'>,
  wallWidth: number,
  x: number,
  y: number,
): number {
  const columns = Math.ceil(wallWidth / scale);
  const column = Math.floor(x / scale);
  const row = Math.floor(y / scale);
  return row * columns + (snake && row % 2 === 1 ? columns - 1 - column : column);
}

/** The wall's size in the desk's pixels. Those at the right and the bottom may cover less than the others. */
export function deskSize({ width, height, patch: { scale = 1 } }: Size & { readonly patch: Patch }): Size {
  return { width: Math.ceil(width / scale), height: Math.ceil(height / scale) };
}
