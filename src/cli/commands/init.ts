import { existsSync, mkdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import { writeWholeFiles } from '../../files/write.js';
import { packagePath } from '../../common/package.js';
import { printable } from '../../common/text.js';
import { panelReference } from '../../consoles/import/profile.js';
import type { Panel } from '../../model/panel.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { bundledNames } from '../../profile/locate.js';
import { loadPanel } from '../../profile/panel.js';
import { ProfileError } from '../../profile/source.js';
import { parseWall } from '../../profile/wall.js';
import { say } from '../print.js';

interface Grid {
  readonly columns: number;
  readonly rows: number;
}

function gridArgument(text: string): Grid {
  const match = /^([1-9]\d{0,8})\s*[x\u00d7]\s*([1-9]\d{0,8})$/i.exec(text.trim());
  if (!match) throw new InvalidArgumentError('Write the columns and rows of modules, such as 6x2.');
  return { columns: Number(match[1]), rows: Number(match[2]) };
}

function template(file: string, { columns, rows }: Grid, panelName: string, panel: Panel): string {
  const layout = panel.width * panel.height * 3 <= UNIVERSE_SIZE ? 'modules' : 'raster';
  return `# yaml-language-server: $schema=${pathToFileURL(packagePath('profiles/schemas/wall.schema.json')).href}
# Check it with "ewd-bridge check ${file}", and start it with "ewd-bridge run ${file}".
version: 1
name: My wall # what consoles and the monitor show

# A bundled panel (${bundledNames('panel').join(', ')}), or the path of your own.
panel: ${panelName}

# Module addresses run from 0 at the top left: rows, rows-snake, columns or columns-snake.
grid: { columns: ${columns}, rows: ${rows}, order: rows }

# For any other shape, list the modules in place of the grid. x and y are pixels from the top left.
# modules:
#   - { address: 0, x: 0, y: 0 }
#   - { address: 1, x: ${panel.width}, y: 0, rotate: 180 }

patch:
  mode: rgb # rgb, cmy, rgb16, cmy16, grey or direct
  layout: ${layout} # modules (a fixture each), raster (one matrix), stream or map
${layout === 'modules' ? '  order: position # channels follow where a module hangs, not its address\n' : ''}  artnet: 0 # the Art-Net number of the wall's first universe, or false
  sacn: 1

# A picture for when no desk drives the wall.
# idle: { picture: logo.png, after: 10s, fade: 2s }

# Pictures, videos and text to play by name.
# clips: { welcome: { text: Welcome, number: 1 } }

input:
  merge: htp # between consoles of one priority: htp or ltp
  onLoss: hold # when the last console has gone: hold or blank

hold: 10s # how long a board keeps driving if the bridge falls silent
onExit: blank # or hold, so that a restart goes unseen
remember: true # the master and blackout outlast a restart

# Where the stream goes. With none, the wall is only previewed.
# outputs:
#   - { to: "tcp://192.168.1.50:7001", modules: 0-${columns * rows - 1} }
#   - { to: "serial:/dev/ttyACM0?baud=2000000", modules: 0 }
`;
}

export interface NewWallFlags {
  readonly grid: Grid;
  readonly panel: string;
}

/** Writes a commented wall profile, and makes its folder. */
export function writeNewWall(path: string, flags: NewWallFlags): void {
  const folder = dirname(path);
  const panel = loadPanel(flags.panel);
  const reference = panelReference(flags.panel, resolve(flags.panel), path);
  const text = template(
    printable(basename(path)),
    flags.grid,
    bundledNames('panel').includes(reference) ? reference : JSON.stringify(reference),
    panel,
  );
  try {
    parseWall(text, path);
  } catch (error) {
    if (!(error instanceof ProfileError)) throw error;
    throw new InputError(
      `A ${flags.grid.columns}x${flags.grid.rows} grid cannot work: ${error.problems.map(({ message }) => message).join('; ')}`,
    );
  }
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new RunError(`Cannot make the folder ${folder}: ${causeOf(error)}`);
  }
  writeWholeFiles([{ path, data: text }]);
}

function init(folder: string, flags: NewWallFlags): void {
  const path = join(folder, 'wall.yaml');
  if (existsSync(path))
    throw new InputError(`${path} is already there, so it will not be overwritten. Choose another folder.`);
  writeNewWall(path, flags);
  say(`Wrote ${path}. Next: ewd-bridge check ${path}`);
}

export function defineNewWallOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--grid <size>', 'columns and rows of modules')
        .argParser(gridArgument)
        .default({ columns: 6, rows: 2 }, '6x2'),
    )
    .option('--panel <panel>', 'a panel profile, or the name of a bundled one', 'ewd-cmy');
}

export function define(command: Command): void {
  defineNewWallOptions(command)
    .description('write a commented wall.yaml')
    .argument('[dir]', 'the folder to write it in', '.')
    .action(init);
}
