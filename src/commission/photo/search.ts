// Looks all over a photo for codes. They have no border, so every 8x8 window of each lattice is tried.
import { CODE_CELLS, CODE_SIDE, codeLayout, codeOf, turnedCode } from '../../wall/codes.js';
import type { Size } from '../../wall/geometry.js';
import { CodeBook, type Match } from './code-book.js';
import { LatticeFinder, ontoEdges, PATCH } from './find-lattice.js';
import { fitCode } from './fit-code.js';
import type { Copy, GreyPhoto } from './grey-photo.js';
import { cellsTo, moved, pitchOf, type Lattice } from './lattice.js';
import { ACROSS, CodeReader, DOWN } from './read-code.js';
import { Sightings, type Sighting } from './sightings.js';

/** A window with this many wrong cells is fitted and read again, since a rough lattice misreads some. */
const WORTH_FITTING = 10;
/** How many cells from where a neighbour is expected it is looked for. */
const NEIGHBOUR_REACH = 4;
/** Two codes whose middles are nearer than this many cells, across and down, would overlap. */
const OVERLAP = CODE_SIDE - 1;
/** Once a wall is found, copies in which its cells are all wider than this have nothing to add. */
const WIDEST_PITCH = 10;
const ENOUGH_TO_BE_THE_WALL = 4;

/** What the locator is told of a wall. */
export interface CodedWall {
  readonly panel: Size;
  readonly addresses: readonly number[];
}

/** From -reach to reach, the smallest first. */
const outwards = (reach: number): number[] =>
  Array.from({ length: 2 * reach + 1 }, (_, at) => (at % 2 === 0 ? -at / 2 : (at + 1) / 2));

class Search {
  readonly sightings: Sightings;
  readonly #photo: GreyPhoto;
  readonly #mostWrong: number;
  readonly #reader: CodeReader;
  readonly #finder = new LatticeFinder();
  /** The distances in cells at which a module's neighbours are looked for. */
  readonly #strides: number[];
  readonly #greys = new Float64Array(CODE_CELLS);
  /** How many of the sightings have had their neighbours looked for. */
  #followed = 0;

  constructor(photo: GreyPhoto, { panel, addresses }: CodedWall, mostWrong: number) {
    const sides = [panel.width, panel.height].map((side) => side / codeLayout(panel).cell);
    this.sightings = new Sightings(Math.hypot(photo.width, photo.height));
    this.#photo = photo;
    this.#mostWrong = mostWrong;
    this.#reader = new CodeReader(new CodeBook(addresses));
    this.#strides = [...new Set([...sides, ...sides.map((side) => side + 2 * NEIGHBOUR_REACH)])];
  }

  scan(copy: Copy): void {
    // Small copies cost little, and may have few patches that are all wall.
    const step = copy.width * copy.height > 4e6 ? (PATCH * 3) / 4 : PATCH / (copy.width * copy.height > 2e5 ? 2 : 4);
    for (let row = step / 2; row < copy.height; row += step)
      for (let column = step / 2; column < copy.width; column += step) {
        if (this.#isRead(column * copy.scale, row * copy.scale)) continue;
        const lattice = this.#finder.find(copy, column, row);
        if (lattice) this.#slide(lattice, Math.ceil((step * copy.scale) / pitchOf(lattice) / 2) + 1);
        while (this.#followed < this.sightings.all.length) this.#follow(this.sightings.all[this.#followed++]!);
      }
  }

  /** True if a point of the photo is on a code that has been read, and whose neighbours have been looked for. */
  #isRead(x: number, y: number): boolean {
    const last = this.sightings.all.at(-1);
    if (!last) return false;
    return this.sightings
      .near({ ...last.lattice, x, y }, CODE_SIDE)
      .some(({ lattice }) => cellsTo(lattice, { x, y }).every((cells) => Math.abs(cells) < CODE_SIDE / 2));
  }

  /** A code lends its lattice to its neighbours, whose own may be too faint to find. */
  #follow({ lattice }: Sighting): void {
    for (const stride of this.#strides)
      for (const next of [-stride, stride].flatMap((cells) => [moved(lattice, cells, 0), moved(lattice, 0, cells)]))
        if (this.#photo.contains(next) && this.#codesNear(next, NEIGHBOUR_REACH - 1).length === 0)
          this.#slide(ontoEdges(next, this.#photo.sampler(next)), NEIGHBOUR_REACH);
  }

  /** The middles of the codes already read within this many cells, in cells. */
  #codesNear(lattice: Lattice, cells: number): [number, number][] {
    return this.sightings
      .near(lattice, cells)
      .map((each) => cellsTo(lattice, each.lattice))
      .filter(([across, down]) => Math.max(Math.abs(across), Math.abs(down)) < cells);
  }

  /** Tries each window whose middle is within `reach` cells. */
  #slide(lattice: Lattice, reach: number): void {
    const taken = this.#codesNear(lattice, reach + OVERLAP);
    const sample = this.#photo.sampler(lattice);
    const side = 2 * reach + CODE_SIDE;
    const sampled = new Float64Array(side * side).fill(-1);
    const offsets = outwards(reach);
    for (const down of offsets)
      for (const across of offsets) {
        if (taken.some((code) => Math.abs(code[0] - across) < OVERLAP && Math.abs(code[1] - down) < OVERLAP)) continue;
        for (let cell = 0; cell < CODE_CELLS; cell++) {
          const at = (down + reach + Math.floor(cell / CODE_SIDE)) * side + across + reach + (cell % CODE_SIDE);
          if (sampled[at]! < 0) sampled[at] = sample(across + ACROSS[cell]!, down + DOWN[cell]!);
          this.#greys[cell] = sampled[at]!;
        }
        const match = this.#reader.read(this.#greys, WORTH_FITTING);
        if (match && this.#confirm(moved(lattice, across, down), match)) taken.push([across, down]);
      }
  }

  /** Keeps a match that reads the same, and nearly faultlessly, once it is fitted. */
  #confirm(start: Lattice, { address, turn }: Match): boolean {
    const fit = fitCode(this.#photo, start, turnedCode(codeOf(address), turn));
    if (!fit || !this.#photo.contains(fit.lattice) || this.#codesNear(fit.lattice, OVERLAP).length > 0) return false;
    const sample = this.#photo.sampler(fit.lattice);
    for (let cell = 0; cell < CODE_CELLS; cell++) this.#greys[cell] = sample(ACROSS[cell]!, DOWN[cell]!);
    const match = this.#reader.read(this.#greys, this.#mostWrong);
    if (match?.address !== address || match.turn !== turn) return false;
    this.sightings.add({ ...fit, address, turn });
    return true;
  }
}

/** Every code of the wall that the photo shows with at most `mostWrong` cells wrong. */
export function searchPhoto(photo: GreyPhoto, wall: CodedWall, mostWrong: number): Sightings {
  const search = new Search(photo, wall, mostWrong);
  const { all } = search.sightings;
  for (const copy of photo.copies.toReversed()) {
    const isTooFine = all.every(({ lattice }) => pitchOf(lattice) > WIDEST_PITCH * copy.scale);
    if (isTooFine && all.length >= Math.min(ENOUGH_TO_BE_THE_WALL, wall.addresses.length)) break;
    search.scan(copy);
    // A finer copy could add only a smaller picture of the wall, which would not be used.
    if (new Set(all.map(({ address }) => address)).size === wall.addresses.length) break;
  }
  return search.sightings;
}
