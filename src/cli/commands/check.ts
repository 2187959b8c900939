import type { Command } from 'commander';
import { patchSummary, patchWarnings } from '../../diagnosis/patch-summary.js';
import { InputError } from '../../common/errors.js';
import { formatRanges } from '../../common/ranges.js';
import { inspectFile } from '../../files/inspect.js';
import { partsOf } from '../../firmware/parts.js';
import type { ChipName } from '../../model/panel.js';
import { boardAddresses, wireNumber, type Wall } from '../../model/wall.js';
import { outputBudget } from '../../output/targets/budget.js';
import { DEFAULT_WALL } from '../../profile/locate.js';
import { clipFileWarnings } from '../../profile/clip-file-warnings.js';
import { loadWall } from '../../profile/wall.js';
import { driverOption } from '../arguments.js';
import { unusedWallNote } from '../default-wall.js';
import { partsList } from '../parts-list.js';
import { patchRow, patchSheet } from '../patch-sheet.js';
import { print, printJson, say, sayCodePages } from '../print.js';
import { checkSign, type SignCheck } from './check/sign.js';

interface Flags {
  readonly json?: true;
  readonly at?: string;
  readonly parts?: true;
  readonly driver?: ChipName;
}

function asJson(wall: Wall, sign: SignCheck): object {
  const { name, width, height, fps, holdMs, onExit, patch, input, panel, idle } = wall;
  return {
    name,
    width,
    height,
    fps,
    holdMs,
    onExit,
    panel: {
      name: panel.name,
      scheme: panel.scheme,
      width: panel.width,
      height: panel.height,
      layers: panel.layers.map(({ colour }) => colour),
      colourLut: panel.colourLut?.file,
    },
    patch,
    input,
    idle: idle && {
      picture: idle.file,
      afterMs: idle.afterMs,
      fadeMs: idle.fadeMs,
      frames: inspectFile(idle.file).frames,
    },
    clips: wall.clips.map(({ name, number = null, kind }) => ({ name, number, kind })),
    universes: wall.universes.map((universe) => ({
      universe,
      artnet: wireNumber(patch, 'artnet', universe) ?? null,
      sacn: wireNumber(patch, 'sacn', universe) ?? null,
    })),
    modules: wall.modules.map((module) => patchRow(wall, module)),
    emptyPlaces: wall.empty?.modules.map((place) => patchRow(wall, place)),
    outputs: wall.outputs.map((output) => ({
      to: output.target.text,
      format: output.target.format,
      modules: output.addresses,
      boardAddresses: output.firstAddress === undefined ? undefined : boardAddresses(output),
      ...outputBudget(wall, output),
    })),
    scheduled: sign.scheduled,
    warnings: [...warningsFor(wall), ...sign.warnings],
  };
}

function warningsFor(wall: Wall): string[] {
  const served = new Set(wall.outputs.flatMap(({ addresses }) => addresses));
  const unserved = wall.modules.map(({ address }) => address).filter((address) => !served.has(address));
  const isPartial = served.size > 0 && unserved.length > 0;
  return [
    ...patchWarnings(wall),
    ...clipFileWarnings(wall),
    ...(isPartial
      ? [`No output carries ${unserved.length === 1 ? 'module' : 'modules'} ${formatRanges(unserved)}.`]
      : []),
  ];
}

async function check(name: string, flags: Flags, command: Command): Promise<void> {
  if (flags.driver && !flags.parts) throw new InputError('--driver goes with --parts.');
  const wall = loadWall(name);
  const sign = await checkSign(wall, flags.at);
  const parts = flags.parts ? partsOf(wall, flags.driver) : undefined;
  if (flags.json) {
    printJson({ ...asJson(wall, sign), parts });
  } else if (parts) {
    print(partsList(parts));
  } else {
    const outputs = wall.outputs.map((output) =>
      output.addresses.length === 0
        ? `Output ${output.target.text} has only empty places, so it is not opened.`
        : `Output ${output.target.text}, modules ${formatRanges(output.addresses)}: ${outputBudget(wall, output).summary}`,
    );
    print(
      [
        ...patchSummary(wall),
        '',
        patchSheet(wall),
        '',
        ...(outputs.length > 0 ? outputs : ['No outputs are set.']),
        ...sign.lines,
      ].join('\n'),
    );
  }
  for (const warning of [...warningsFor(wall), ...sign.warnings]) say(`Warning: ${warning}`);
  sayCodePages(wall.files);
  const note = unusedWallNote(command);
  if (note) say(`Warning: ${note}`);
}

export function define(command: Command): void {
  command
    .description('validate a wall and print its patch sheet')
    .argument('[wall]', 'a wall profile, or the name of a bundled one', DEFAULT_WALL)
    .option('--at <time>', 'say what the schedule plays then, such as 2027-03-28T01:45Z')
    .option('--json', 'print it as JSON')
    .option('--parts', 'count the boards, driver chips and serial lines that the wall needs')
    .addOption(driverOption("the driver chips for --parts (default: the panel's pins.driver, or hv57708)"))
    .action(check);
}
