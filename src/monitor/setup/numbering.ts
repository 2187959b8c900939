// Gives a plan's modules their addresses on the wall, and their channels.
import { formatRanges } from '../../common/ranges.js';
import { InputError } from '../../common/errors.js';
import { parseTarget } from '../../pipeline/output/target.js';
import { absoluteChannel, splitChannel } from '../../pipeline/wall/channels.js';
import { fixtureStarts, type OwnPatch } from '../../pipeline/wall/layouts.js';
import { moduleKey, placedOn, type Board, type Cell, type Plan } from './plan.js';
import { rising } from './questions.js';
import { isDmx, type SavedWall } from './saved-wall.js';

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

/** The keys that put `wires` at wall addresses `shift` higher. */
export function outputKeys(to: string, wires: readonly number[], shift: number, isCounted: boolean): OutputKeys {
  const [first, last, own] = [wires[0]!, wires.at(-1)!, new Set(wires)];
  const hasAddresses = !isDmx(parseTarget(to));
  if (!hasAddresses && last !== wires.length - 1)
    throw new InputError(`${to} is a DMX line, whose modules must follow each other from its first channel.`);
  const firstAddress = hasAddresses && isCounted ? first : undefined;
  const holes = isCounted ? spanOf(wires).filter((wire) => !own.has(wire)) : [];
  return {
    modules: rangesKey(wires.map((wire) => wire + shift)),
    firstAddress,
    skip: holes.length > 0 ? rangesKey(holes) : undefined,
  };
}

/** Modules keep their boards' own numbers where those are all different, and their saved addresses where they can. */
export function numberModules(plan: Plan, saved: SavedWall): Numbering {
  const addresses = new Map<string, number>();
  const outputs = new Map<number, OutputKeys>();
  const isAsSaved = (board: Board): boolean => {
    const own = placedOn(plan, board);
    return own.length === placedOn(saved.plan, board).length && own.every((module) => saved.moduleOf(module));
  };
  const changed = plan.boards.filter((board) => placedOn(plan, board).length > 0 && !isAsSaved(board));
  const moving = plan.placed.filter((module) => changed.some(({ id }) => id === module.board));
  for (const module of plan.placed)
    if (!changed.some(({ id }) => id === module.board))
      addresses.set(moduleKey(module), saved.moduleOf(module)?.address ?? module.wire);

  const taken = new Set(addresses.values());
  const isCounted =
    new Set([...taken, ...moving.map(({ wire }) => wire)]).size < plan.placed.length ||
    changed.some(({ id }) => saved.wall.outputs[id]?.firstAddress !== undefined);
  for (const board of changed) {
    const wires = rising(placedOn(plan, board).map(({ wire }) => wire));
    const span = spanOf(wires);
    const before = placedOn(saved.plan, board)[0];
    const savedShift = before ? saved.moduleOf(before)!.address - before.wire : 0;
    const shifts = [savedShift, Math.max(-1, ...taken) + 1 - wires[0]!];
    const isFree = (shift: number): boolean => span.every((wire) => wire + shift >= 0 && !taken.has(wire + shift));
    const shift = isCounted ? shifts.find(isFree)! : 0;
    for (const wire of span) taken.add(wire + shift);
    for (const wire of wires) addresses.set(moduleKey({ board: board.id, wire }), wire + shift);
    outputs.set(board.id, outputKeys(board.to, wires, shift, isCounted));
  }
  return { addresses, outputs };
}

/**
 * For cells in position order, the own patch that each needs so that every place keeps the channels that it was
 * saved with. A new place takes the channels that follow its neighbour's if they are free, or else goes at the end.
 */
export function keptChannels(cells: readonly Cell[], saved: SavedWall, firstChannel: number): OwnPatch[] {
  const { panel, channelsPerPixel } = saved.wall;
  const footprint = panel.width * panel.height * channelsPerPixel;
  const following = (start: number): number => fixtureStarts([splitChannel(start), {}], footprint, 1)[1]!;
  const wanted = cells.map((cell) => {
    const module = saved.moduleAt(cell);
    return module && absoluteChannel(module.universe, module.channel);
  });
  const used = wanted.filter((start) => start !== undefined);
  let next = fixtureStarts([{}], footprint, firstChannel)[0]!;
  return wanted.map((savedStart) => {
    const natural = next;
    const isFree = (): boolean => used.every((other) => Math.abs(other - natural) >= footprint);
    const start = savedStart ?? (isFree() ? natural : following(Math.max(...used)));
    if (savedStart === undefined) used.push(start);
    next = following(start);
    return start === natural ? {} : splitChannel(start);
  });
}
