import type { Target } from '../../model/target.js';
import type { OutputSettings } from '../../model/wall.js';
import { MODULES_PER_UNIVERSE } from '../targets/dmx-layout.js';
import { recordOptions } from '../targets/record-options.js';
import type { Output } from './output.js';
import { placeOf } from '../targets/destination.js';

type PlaceOf = (output: Output) => string;

/** What cannot change under an open link. */
function linkKey(target: Target, place: string): string {
  const { kind, baud, driver, universe } = target as Target & Record<string, unknown>;
  return JSON.stringify([kind, place, baud, driver, universe]);
}

function grouped<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** For each of `wanted`, the output whose link it can go on with. */
export function keptOutputs(
  outputs: readonly Output[],
  wanted: readonly OutputSettings[],
  placeOfOld: PlaceOf,
): (Output | undefined)[] {
  const spare = grouped(outputs, (output) => linkKey(output.settings.target, placeOfOld(output)));
  return wanted.map(({ target }) => spare.get(linkKey(target, placeOf(target)))?.shift());
}

/** Relays to one node count their modules from different universes. */
const wireOffset = ({ settings: { target } }: Output): number =>
  'universe' in target ? target.universe * MODULES_PER_UNIVERSE : 0;

/**
 * Takes the lit modules from the outputs of the old wall. The function that it returns gives each to the new output that
 * has its number on its board. One that has none goes back to be blanked, or to any output that reaches that board.
 */
export function handOverLit(before: readonly Output[], placeOfOld: PlaceOf): (after: readonly Output[]) => void {
  const taken = before.map((output) => ({ output, place: placeOfOld(output), lit: output.feed.takeLit() }));
  return (after) => {
    const boards = new Map<string, { first: Output; carriers: Map<number, Output> }>();
    for (const output of after) {
      const [place, offset] = [placeOf(output.settings.target), wireOffset(output)];
      if (!boards.has(place)) boards.set(place, { first: output, carriers: new Map() });
      const { carriers } = boards.get(place)!;
      for (const wire of recordOptions(output.settings).wires!) carriers.set(wire + offset, output);
    }
    for (const { output, place, lit } of taken) {
      const [board, offset] = [boards.get(place), wireOffset(output)];
      const blanker = output.isClosed && !('universe' in output.settings.target) ? (board?.first ?? output) : output;
      for (const [heir, modules] of grouped(lit, ({ wire }) => board?.carriers.get(wire + offset) ?? blanker)) {
        const shift = offset - wireOffset(heir);
        heir.feed.lookAfter(shift === 0 ? modules : modules.map((each) => ({ ...each, wire: each.wire + shift })));
      }
    }
  };
}
