import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import type { ImportOptions } from '../../consoles/import/reader.js';
import { DEFAULT_PANEL, importShow } from '../../consoles/import/show.js';
import { print, say, sayCodePages } from '../print.js';

function run(show: string, options: ImportOptions): void {
  const { files, inputs, summary, assumption, warnings } = importShow(show, options);
  const isPrinted = options.out === STANDARD_OUTPUT;
  if (isPrinted && files.length > 1)
    throw new InputError('This wall needs a map file beside its profile, so --out needs a file name.');
  writeWholeFiles(files, inputs);
  if (isPrinted) say(`Imported ${summary}.`);
  else print(`Wrote ${files.map(({ path }) => path).join(' and ')}: ${summary}.`);
  sayCodePages(inputs);
  say(assumption);
  for (const warning of warnings) say(`Warning: ${warning}`);
}

export function define(command: Command): void {
  command
    .description('make a wall profile from a QLC+, xLights or MVR show, keeping its patch')
    .argument('<show>', "a .qxw, .xmodel or .mvr file, or an xLights show's folder or xlights_rgbeffects.xml")
    .requiredOption('--out <file>', 'the profile to write, or - for standard output')
    .option('--group <name>', 'the fixture group, model or layer that is the wall, if there are several')
    .option('--panel <panel>', "the wall's modules: a panel profile, or the name of a bundled one", DEFAULT_PANEL)
    .action(run);
}
