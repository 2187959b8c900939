// Gives a plan's modules their addresses on the wall.
import { formatRanges } from '../../common/ranges.js';
import { isDmx } from '../../output/targets/kinds.js';
import { parseTarget } from '../../output/targets/parse.js';
import { moduleKey, placedOn, type Board, type ModuleId } from './plan.js';
import { rising } from './questions.js';
import type { SavedWall } from './saved-wall.js';

/** The keys of an output that say which modules are its own. */
export interface OutputKeys {
  readonly modules: string | number;
  readonly firstAddress: number | undefined;
  readonly skip: string | number | undefined;
}

export interface Numbering {
  /** By `moduleKey`. */
  readonly addresses: ReadonlyMap<string, number>;
  /** By board id. A board that has the modules it was saved with is not here. */
  readonly outputs: ReadonlyMap<number, OutputKeys>;
}

const spanOf = (wires: readonly number[]): number[] =>
  Array.from({ length: wires.at(-1)! - wires[0]! + 1 }, (_, index) => wires[0]! + index);

export const rangesKey = (numbers: readonly number[]): string | number =>
  numbers.length === 1 ? numbers[0]! : formatRanges(numbers, Infinity).replaceAll(' ', '');

/** An output's keys that give the modules at `addresses` the board's numbers `wires`. Both are in rising order. */
export function outputKeys(
  to: string,
  wires: readonly number[],
  addresses: readonly number[],
  isCounted: boolean,
): OutputKeys {
  // A DMX line counts from its first channel by itself, and needs telling only where a module is missing.
  const needsCount = isDmx(parseTarget(to)) ? wires.at(-1) !== wires.length - 1 : isCounted;
  const own = new Set(wires);
  const holes = needsCount ? spanOf(wires).filter((wire) => !own.has(wire)) : [];
  return {
    modules: rangesKey(addresses),
    firstAddress: needsCount ? wires[0] : undefined,
    skip: holes.length > 0 ? rangesKey(holes) : undefined,
  };
}

/** Rising addresses for a board's `wires`. Those in `kept` stay if they can, and the rest go beside them or at the end. */
function addressesFor(
  wires: readonly number[],
  kept: readonly (number | undefined)[],
  taken: ReadonlySet<number>,
): number[] {
  const firstKept = kept.findIndex((address) => address !== undefined);
  const firstNew = kept.indexOf(undefined);
  const end = Math.max(-1, ...taken) + 1;
  const isUsable = (addresses: number[]): boolean =>
    addresses.every(
      (address, at) => address > (addresses[at - 1] ?? -1) && (address === kept[at] || !taken.has(address)),
    );
  const shifts = firstKept < 0 ? [] : [kept[firstKept]! - wires[firstKept]!, end - (wires[firstNew] ?? 0)];
  const keeping = shifts.map((shift) => wires.map((wire, at) => kept[at] ?? wire + shift)).find(isUsable);
  return keeping ?? wires.map((wire) => end + wire - wires[0]!);
}

/**
 * Modules keep their saved addresses, by which e-paper's charge is recorded. New ones take their boards' own numbers
 * where those are all different.
 */
export function numberModules(boards: readonly Board[], modules: readonly ModuleId[], saved: SavedWall): Numbering {
  const addresses = new Map<string, number>();
  const outputs = new Map<number, OutputKeys>();
  const savedAddress = (module: ModuleId): number | undefined => saved.moduleOf(module)?.address;
  for (const module of modules) addresses.set(moduleKey(module), savedAddress(module) ?? module.wire);
  const isCounted =
    new Set(addresses.values()).size < modules.length ||
    modules.some((module) => addresses.get(moduleKey(module)) !== module.wire);
  const taken = new Set(modules.flatMap((module) => savedAddress(module) ?? []));
  const hasNewModule = modules.some((module) => savedAddress(module) === undefined);
  for (const board of boards) {
    const wires = rising(modules.filter((module) => module.board === board.id).map(({ wire }) => wire));
    const kept = wires.map((wire) => savedAddress({ board: board.id, wire }));
    const isAsSaved = wires.length === placedOn(saved.plan, board).length && !kept.includes(undefined);
    // An output may list an empty place, whose address a new module may now take.
    const listsEmptyPlace = saved.wall.outputs[board.id]?.counted !== undefined;
    if (wires.length === 0 || (isAsSaved && !(listsEmptyPlace && hasNewModule))) continue;
    const own = isCounted ? addressesFor(wires, kept, taken) : wires;
    for (const [at, wire] of wires.entries()) {
      addresses.set(moduleKey({ board: board.id, wire }), own[at]!);
      taken.add(own[at]!);
    }
    outputs.set(board.id, outputKeys(board.to, wires, own, isCounted));
  }
  return { addresses, outputs };
}
