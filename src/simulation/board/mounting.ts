import { createHash } from 'node:crypto';
import type { Placement, Rotation } from '../../model/wall.js';
import type { DescribedModule, Descriptor } from '../../stream/descriptor.js';
import { gridPlacements, type Size } from '../../wall/geometry.js';

/** A hidden mounting. Boards that are given the same `seed` and `grid`, and each a different `part`, make one wall. */
export interface Scramble {
  readonly seed: number | string;
  /** The real wall, in modules. Without it, the modules change places among those of the first descriptor. */
  readonly grid?: { readonly columns: number; readonly rows: number };
  /** This board has the `number`th, from 1, of `of` equal shares of the grid's modules. By default it has all. */
  readonly part?: { readonly number: number; readonly of: number };
}

/** Where a board's modules really are, in a wall of this size in pixels. */
export interface Mounting extends Size {
  readonly modules: readonly Placement[];
}

/** The same 32 random bytes on every computer, for one place on one wall. */
const randomBytesFor = (seed: Scramble['seed'], place: number): Buffer =>
  createHash('sha256').update(`${seed}/${place}`).digest();

/** The places in a seeded order. About half are turned, as far as their shape allows, and a quarter are mirrored. */
function shuffled(places: readonly Placement[], { width, height }: Size, seed: Scramble['seed']): Placement[] {
  const turns = width === height ? [90, 180, 270] : [180];
  return places
    .map((place, index) => ({ place, random: randomBytesFor(seed, index) }))
    .sort((a, b) => a.random.readUInt32LE(0) - b.random.readUInt32LE(0))
    .map(({ place, random }) => {
      const turn = random[4]! < 128 ? turns[random[5]! % turns.length]! : 0;
      return { ...place, rotate: ((place.rotate + turn) % 360) as Rotation, flip: random[6]! < 64 };
    });
}

/** Which of the grid's modules, in their shuffled order, are on this board. */
export function shareOf(
  grid: NonNullable<Scramble['grid']>,
  part = { number: 1, of: 1 },
): { from: number; to: number } {
  const edge = (number: number): number => Math.ceil((grid.columns * grid.rows * number) / part.of);
  return { from: edge(part.number - 1), to: edge(part.number) };
}

/** Gives the modules at these addresses their hidden places. Any that there is no place for are left out. */
export function mount({ seed, grid, part }: Scramble, addresses: readonly number[], descriptor: Descriptor): Mounting {
  const { panel } = descriptor;
  const { from, to } = grid ? shareOf(grid, part) : { from: 0, to: Infinity };
  const places = grid ? gridPlacements(grid.columns, grid.rows, 'rows', panel) : descriptor.modules;
  return {
    width: grid ? grid.columns * panel.width : descriptor.width,
    height: grid ? grid.rows * panel.height : descriptor.height,
    modules: shuffled(places, panel, seed)
      .slice(from, Math.min(to, from + addresses.length))
      .map(({ x, y, rotate, flip }, index) => ({ address: addresses[index]!, x, y, rotate, flip })),
  };
}

/** The descriptor with its modules where they are really mounted. */
export function asMounted(descriptor: Descriptor, { width, height, modules }: Mounting): Descriptor {
  const ownPanels = new Map(descriptor.modules.map(({ address, panel }) => [address, panel]));
  const mounted = modules.map((module): DescribedModule => ({ ...module, panel: ownPanels.get(module.address) }));
  return { ...descriptor, width, height, modules: mounted };
}
