import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../../common/errors.js';
import { inRanges, parseRanges } from '../../../common/ranges.js';
import { counted } from '../../../common/text.js';
import { MAX_MODULES } from '../../../model/wall.js';
import { shareOf, type Scramble } from '../../../simulation/board/mounting.js';
import type { BoardOptions } from '../../../simulation/board/virtual-board.js';

const ADDRESSES = 0x1_0000;

/** The flags that say which modules a virtual board has, and how they hang. */
export interface ModuleOptions extends Pick<Scramble, 'grid' | 'part'> {
  readonly modules?: readonly number[];
  readonly scramble?: string;
}

function addressesArgument(text: string): number[] {
  const ranges = parseRanges(text);
  if (!ranges || ranges.some(({ last }) => last >= ADDRESSES))
    throw new InvalidArgumentError('Write addresses from 0 to 65535, such as 0-3 or 0-3,8.');
  return [...Array(ADDRESSES).keys()].filter((address) => inRanges(ranges, address));
}

function gridArgument(text: string): Scramble['grid'] {
  const [columns = 0, rows = 0] = /^(\d+)x(\d+)$/i.exec(text)?.slice(1).map(Number) ?? [];
  if (columns * rows < 1 || columns * rows > MAX_MODULES)
    throw new InvalidArgumentError(`Write columns and rows, such as 6x2, for at most ${MAX_MODULES} modules.`);
  return { columns, rows };
}

function partArgument(text: string): Scramble['part'] {
  const [number = 0, of = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (number < 1 || number > of) throw new InvalidArgumentError('Write 2/3 for the second of three boards.');
  return { number, of };
}

export function defineModuleOptions(command: Command): void {
  command
    .option('--modules <addresses>', 'the addresses that it takes records for, such as 0-3', addressesArgument)
    .option('--scramble <seed>', 'hang its modules in a hidden order, some turned or mirrored')
    .option('--grid <size>', 'with --scramble: the real wall in modules, such as 6x2', gridArgument)
    .option('--part <n/of>', 'with --grid: be one of several boards that make that wall, such as 2/3', partArgument);
}

export function boardOptionsOf({ modules, scramble, grid, part }: ModuleOptions): BoardOptions {
  if (grid && scramble === undefined) throw new InputError('--grid goes only with --scramble.');
  if (part && !grid) throw new InputError('--part needs --grid, to say what wall the boards share.');
  if (grid) {
    const { from, to } = shareOf(grid, part);
    if (to === from) throw new InputError('--part leaves this board no module: there are more boards than modules.');
    if (modules && modules.length !== to - from)
      throw new InputError(
        `This board has ${counted(to - from, 'module')} of the grid, but --modules gives ${modules.length}.`,
      );
  }
  return { addresses: modules, scramble: scramble === undefined ? undefined : { seed: scramble, grid, part } };
}
