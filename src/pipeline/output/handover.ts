import type { Target } from '../../model/target.js';
import type { OutputSettings } from '../../model/wall.js';
import type { LitModule } from '../stream/leftovers.js';
import { MODULES_PER_UNIVERSE } from './dmx-universes.js';
import { feedOptions } from './feed-options.js';
import type { Output } from './output.js';
import { placeOf } from './place.js';

type PlaceOf = (output: Output) => string;

/** What cannot change under an open link. */
function linkKey(target: Target, place: string): string {
  const { kind, baud, driver, universe } = target as Target & Record<string, unknown>;
  return JSON.stringify([kind, place, baud, driver, universe]);
}

function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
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
    const byPlace = grouped(after, ({ settings }) => placeOf(settings.target));
    for (const { output, place, lit } of taken) {
      const neighbours = byPlace.get(place) ?? [];
      let rest = lit;
      const give = (heir: Output, isWanted: (wire: number) => boolean): void => {
        const shift = wireOffset(output) - wireOffset(heir);
        const moved = (module: LitModule): LitModule =>
          shift === 0 ? module : { ...module, wire: module.wire + shift };
        heir.feed.lookAfter(rest.filter(({ wire }) => isWanted(wire + shift)).map(moved));
        rest = rest.filter(({ wire }) => !isWanted(wire + shift));
      };
      for (const heir of neighbours) {
        const wires = new Set(feedOptions(heir.settings).wires);
        give(heir, (wire) => wires.has(wire));
      }
      give(output.isClosed ? (neighbours[0] ?? output) : output, () => true);
    }
  };
}
