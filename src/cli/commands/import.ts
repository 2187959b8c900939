import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import { DEFAULT_PANEL, importWorkspace, type ImportOptions } from '../../consoles/import/workspace.js';
import { print, say, sayCodePages } from '../print.js';

function run(workspace: string, options: ImportOptions): void {
  const { files, inputs, summary, assumption, warnings } = importWorkspace(workspace, options);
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
    .description("make a wall profile from a QLC+ workspace's fixture group, keeping its patch")
    .argument('<workspace>', 'a .qxw file')
    .requiredOption('--out <file>', 'the profile to write, or - for standard output')
    .option('--group <name>', 'the fixture group, by name or ID, if there are several')
    .option('--panel <panel>', "the wall's modules: a panel profile, or the name of a bundled one", DEFAULT_PANEL)
    .action(run);
}
