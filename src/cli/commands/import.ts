import type { Command } from 'commander';
import { writeWholeFiles } from '../../files/write.js';
import { DEFAULT_PANEL, importWorkspace, type ImportOptions } from '../../consoles/import/workspace.js';
import { print, say } from '../print.js';

function run(workspace: string, options: ImportOptions): void {
  const { files, inputs, summary, assumption, warnings } = importWorkspace(workspace, options);
  writeWholeFiles(files, inputs);
  print(`Wrote ${files.map(({ path }) => path).join(' and ')}: ${summary}.`);
  say(assumption);
  for (const warning of warnings) say(`Warning: ${warning}`);
}

export function define(command: Command): void {
  command
    .description("Make a wall profile from a QLC+ workspace's fixture group, keeping its patch")
    .argument('<workspace>', 'a .qxw file')
    .requiredOption('--out <wall.yaml>', 'the profile to write')
    .option('--group <name>', 'the fixture group, by name or ID, if there are several')
    .option('--panel <panel>', "the wall's modules: a panel profile, or the name of a bundled one", DEFAULT_PANEL)
    .action(run);
}
