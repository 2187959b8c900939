import { formatRanges, namedModules } from '../common/ranges.js';
import { counted } from '../common/text.js';
import { CHIPS } from '../drive/chips/bus.js';
import { BOARDS } from '../firmware/boards.js';
import type { Parts, PartsLine } from '../firmware/parts.js';

const figure = (value: number): string => value.toLocaleString('en');
const megabits = (bits: number): string => figure(Math.round(bits / 1e6));

function lineText({ to, boards, baud, neededBaud }: PartsLine, index: number): string {
  const { highestBaud } = BOARDS.pico;
  const shares = boards.length > 1 ? ` (${boards.map((board) => formatRanges(board)).join('; ')})` : '';
  return [
    `${to ?? `Proposed line ${index + 1}`}: ${namedModules(boards.flat())} on ${counted(boards.length, 'board')}${shares}, at ${figure(baud)} baud.`,
    ...(neededBaud > baud ? [`Every picture would need ${figure(neededBaud)} baud, so some are skipped.`] : []),
    ...(baud > highestBaud ? [`A Pico takes at most ${figure(highestBaud)} baud.`] : []),
  ].join(' ');
}

/** What `check --parts` prints. */
export function partsList({ driver, modules, boards, chips, lines, network }: Parts): string {
  const shared = lines.filter((line) => line.boards.length > 1).flatMap((line) => line.boards).length;
  const firstBoard = formatRanges(lines[0]!.boards[0]!).replaceAll(' ', '');
  return [
    `Parts for ${counted(modules, 'module')}:`,
    `  ${counted(boards, BOARDS.pico.title)}`,
    `  ${counted(chips, `${CHIPS[driver].title} driver`)}`,
    `  ${counted(lines.length, 'serial line')} and ${counted(lines.length, 'USB adapter')}`,
    ...(shared > 0 ? [`  ${counted(shared, 'RS-485 transceiver')}, for the boards that share a line`] : []),
    '',
    ...lines.map(lineText),
    '',
    'The first image is made by the command below. docs/firmware.md has the wiring and the smaller parts.',
    `  ewd-bridge firmware WALL --board pico --input stream --driver ${driver} --modules ${firstBoard} --baud ${lines[0]!.baud} --out board.uf2`,
    ...(network
      ? [
          '',
          `On a network, drive records for ${counted(network.modules, 'module')} would take ${megabits(network.driveBitsPerSecond)} Mbit/s. ` +
            `Add format=levels to each tcp:// target, and they take ${megabits(network.levelsBitsPerSecond)} Mbit/s.`,
        ]
      : []),
  ].join('\n');
}
