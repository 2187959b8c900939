import { getOrAdd, grouped } from '../../common/maps.js';
import type { Target } from '../../model/target.js';
import type { OutputSettings } from '../../model/wall.js';
import { destinationId } from '../targets/destination.js';
import { MODULES_PER_UNIVERSE } from '../targets/dmx-layout.js';
import { isRelay } from '../targets/kinds.js';
import { recordOptions } from '../targets/record-options.js';
import type { Output } from './output.js';

type DestinationOf = (output: Output) => string;

/** What cannot change under an open link. */
function linkKey(target: Target, destination: string): string {
  const { kind, baud, driver, universe, chip, lines, vcom } = target as Target & Record<string, unknown>;
  return JSON.stringify([kind, destination, baud, driver, universe, chip, lines, vcom]);
}

/** For each of `wanted`, the output whose link it can go on with. */
export function keptOutputs(
  outputs: readonly Output[],
  wanted: readonly OutputSettings[],
  destinationOfOld: DestinationOf,
): (Output | undefined)[] {
  const spare = grouped(outputs, (output) => linkKey(output.settings.target, destinationOfOld(output)));
  return wanted.map(({ target }) => spare.get(linkKey(target, destinationId(target)))?.shift());
}

/** Relays to one node count their modules from different universes. This puts them on one scale. */
const addressOffset = ({ settings: { target } }: Output): number =>
  isRelay(target) ? target.universe * MODULES_PER_UNIVERSE : 0;

/**
 * Takes the lit modules from the old wall's outputs. The function that it returns gives each to the new output that sends
 * to its address on its board. Failing that, its old output blanks it, or if that is closed, another to the same board.
 */
export function handOverLit(
  before: readonly Output[],
  destinationOfOld: DestinationOf,
): (after: readonly Output[]) => void {
  const taken = before.map((output) => ({ output, destination: destinationOfOld(output), lit: output.feed.takeLit() }));
  return (after) => {
    const boards = new Map<string, { first: Output; carriers: Map<number, Output> }>();
    for (const output of after) {
      const [destination, offset] = [destinationId(output.settings.target), addressOffset(output)];
      const { carriers } = getOrAdd(boards, destination, () => ({ first: output, carriers: new Map() }));
      for (const boardAddress of recordOptions(output.settings).boardAddresses!)
        carriers.set(boardAddress + offset, output);
    }
    for (const { output, destination, lit } of taken) {
      const [board, offset] = [boards.get(destination), addressOffset(output)];
      const blanker = output.isClosed && !isRelay(output.settings.target) ? (board?.first ?? output) : output;
      for (const [successor, modules] of grouped(
        lit,
        ({ boardAddress }) => board?.carriers.get(boardAddress + offset) ?? blanker,
      )) {
        const shift = offset - addressOffset(successor);
        successor.feed.adoptLit(
          shift === 0 ? modules : modules.map((each) => ({ ...each, boardAddress: each.boardAddress + shift })),
        );
      }
    }
  };
}
