import { busOf, CHIPS, fullBoard } from '../drive/chips/bus.js';
import type { ChipName } from '../model/panel.js';
import type { Module, OutputSettings, Wall } from '../model/wall.js';
import { outputBudget } from '../output/targets/budget.js';
import { parseTarget } from '../output/targets/parse.js';
import { SERIAL_BITS_PER_BYTE } from '../output/targets/rates.js';
import { BOARDS } from './boards.js';
import { checkBoard, checkScheme, highestRate } from './limits.js';
import { sharedPart } from './plan.js';

/** Common USB serial adapters make all of these. */
const BAUD_RATES = [115_200, 230_400, 460_800, 1_000_000, 2_000_000, 3_000_000];
/** An RS-485 pair takes 32 standard transceivers, and the adapter is one. */
const MOST_BOARDS_ON_A_LINE = 31;
/** Half of what 100 Mbit/s Ethernet carries. */
const FLOOD_BITS_PER_SECOND = 50e6;

export interface PartsLine {
  /** The profile's serial output, or null for a line that is only proposed. */
  readonly to: string | null;
  /** Each board's modules. */
  readonly boards: readonly (readonly number[])[];
  readonly baud: number;
  /** What it would take to send every picture. */
  readonly neededBaud: number;
}

/** What a wall needs if it is built with the Pico's firmware, on the stream. */
export interface Parts {
  readonly driver: ChipName;
  readonly modules: number;
  readonly boards: number;
  readonly chips: number;
  readonly lines: readonly PartsLine[];
  /** Set where drive records would flood a network. */
  readonly network: {
    readonly modules: number;
    readonly driveBitsPerSecond: number;
    readonly levelsBitsPerSecond: number;
  } | null;
}

function bytesPerSecond(wall: Wall, addresses: readonly number[], to: string): number {
  return outputBudget(wall, { target: parseTarget(to), addresses }).bytesPerSecond;
}

/** Modules in a row share a board while it has room and their panels agree. */
function boardsOf(modules: readonly Module[], driver: ChipName): { modules: number[]; chips: number }[] {
  const chip = CHIPS[driver];
  const boards = [];
  for (let first = 0; first < modules.length;) {
    const { panel } = modules[first]!;
    const full = modules.slice(first, first + fullBoard(panel, chip));
    const unlike = full.findIndex((each) => sharedPart(each.panel) !== sharedPart(panel));
    let count = unlike < 0 ? full.length : unlike;
    while (count > 1 && highestRate(BOARDS.pico, busOf(panel, chip, count)) < panel.rate) count--;
    const bus = busOf(panel, chip, count);
    checkBoard(panel, bus, { board: 'pico', input: 'stream' });
    boards.push({ modules: full.slice(0, count).map(({ address }) => address), chips: bus.lanes.flat().length });
    first += count;
  }
  return boards;
}

const neededBaud = (wall: Wall, boards: PartsLine['boards']): number =>
  bytesPerSecond(wall, boards.flat(), 'serial:/dev/ttyUSB0') * SERIAL_BITS_PER_BYTE;

/** Fills each line at the highest rate, and then gives it the lowest rate that carries it. */
function proposeLines(wall: Wall, boards: PartsLine['boards']): PartsLine[] {
  const { highestBaud } = BOARDS.pico;
  const lines: (readonly number[])[][] = [];
  for (const board of boards) {
    const last = lines.at(-1);
    if (last && last.length < MOST_BOARDS_ON_A_LINE && neededBaud(wall, [...last, board]) <= highestBaud)
      last.push(board);
    else lines.push([board]);
  }
  return lines.map((line) => {
    const needed = neededBaud(wall, line);
    const baud = BAUD_RATES.find((rate) => rate >= needed) ?? highestBaud;
    return { to: null, boards: line, baud, neededBaud: needed };
  });
}

/** It counts the modules that a network sends drive records, and those with no output, for TCP would send them that. */
function networkOf(wall: Wall): Parts['network'] {
  const floods = ({ target }: OutputSettings): boolean => 'port' in target && target.format === 'drive';
  const [flooded, served] = [wall.outputs.filter(floods), wall.outputs].map(
    (outputs) => new Set(outputs.flatMap(({ addresses }) => addresses)),
  );
  const addresses = wall.modules
    .map(({ address }) => address)
    .filter((each) => flooded!.has(each) || !served!.has(each));
  if (addresses.length === 0) return null;
  const bits = (format: string): number => 8 * bytesPerSecond(wall, addresses, `tcp://board:7000?format=${format}`);
  const load = { modules: addresses.length, driveBitsPerSecond: bits('drive'), levelsBitsPerSecond: bits('levels') };
  return load.driveBitsPerSecond > FLOOD_BITS_PER_SECOND ? load : null;
}

/** The driver is by default the panel's, or else the one that is still made. Throws an InputError if no Pico would do. */
export function partsOf(wall: Wall, driver: ChipName = wall.panel.pins.driver ?? 'hv57708'): Parts {
  checkScheme(wall.panel);
  const left = new Map(wall.modules.map((module) => [module.address, module]));
  let chips = 0;
  const take = (addresses: readonly number[]): number[][] => {
    const boards = boardsOf(
      addresses.flatMap((address) => left.get(address) ?? []),
      driver,
    );
    for (const address of addresses) left.delete(address);
    for (const board of boards) chips += board.chips;
    return boards.map(({ modules }) => modules);
  };
  const given = wall.outputs.flatMap(({ target, addresses }): PartsLine[] => {
    if (target.kind !== 'serial') return [];
    const boards = take(addresses);
    if (boards.length === 0) return [];
    return [{ to: target.text, boards, baud: target.baud, neededBaud: neededBaud(wall, [addresses]) }];
  });
  const lines = [...given, ...proposeLines(wall, take([...left.keys()]))];
  const boards = lines.flatMap((line) => line.boards).length;
  return { driver, modules: wall.modules.length, boards, chips, lines, network: networkOf(wall) };
}
