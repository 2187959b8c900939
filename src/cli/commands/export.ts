import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import { nearest } from '../../common/text.js';
import {
  EXPORT_FORMATS,
  exportWall,
  type ExportedFile,
  type ExportFormat,
  type WallExport,
} from '../../consoles/formats.js';
import { loadWall } from '../../profile/wall.js';
import { print, say, sayCodePages } from '../print.js';

const CHOICES = [...EXPORT_FORMATS, 'all'] as const;
type Choice = (typeof CHOICES)[number];

function formatArgument(text: string): Choice {
  const typed = text.trim().toLowerCase();
  const choice = CHOICES.find((name) => name === typed.replace('qlc+', 'qlcplus'));
  if (choice) return choice;
  const near = nearest(typed, CHOICES);
  throw new InvalidArgumentError(`${near ? `Did you mean ${near}? ` : ''}The formats are ${CHOICES.join(', ')}.`);
}

/** Where each file goes. The folder is made if need be. */
function placeIn(out: string, files: readonly ExportedFile[]): (name: string) => string {
  if (out === STANDARD_OUTPUT) {
    if (files.length === 1) return () => out;
    throw new InputError(
      `Standard output takes one file, and this export has ${files.length}. Give --out a folder, or choose a --format with one file.`,
    );
  }
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw new RunError(`Cannot make the folder ${out}: ${causeOf(error)}`, { cause: error });
  }
  return (name) => join(out, name);
}

function run(wallName: string, { format, out }: { format: Choice; out: string }): void {
  const wall = loadWall(wallName);
  sayCodePages(wall.files);
  const made = new Map<ExportFormat, WallExport>();
  const messages = new Set<string>();
  for (const each of format === 'all' ? EXPORT_FORMATS : [format]) {
    try {
      made.set(each, exportWall(wall, each));
    } catch (error) {
      if (format !== 'all' || !(error instanceof InputError)) throw error;
      messages.add(`Left out ${each}: ${error.message}`);
    }
  }

  if (made.size === 0) throw new InputError([...messages].join('\n'));
  const files = [...made.values()].flatMap((result) => result.files);
  const pathOf = placeIn(out, files);
  writeWholeFiles(
    files.map(({ name, data }) => ({ path: pathOf(name), data })),
    wall.files,
  );

  const sections = [...made].map(([name, { files, steps, warnings }]) => {
    for (const warning of warnings) messages.add(`Warning: ${warning}`);
    const paths = files.map((file) => `  ${pathOf(file.name)}`);
    return [`${name}:`, ...paths, ...steps.map((step, index) => `  ${index + 1}. ${step}`)].join('\n');
  });
  (out === STANDARD_OUTPUT ? say : print)(sections.join('\n\n'));
  for (const message of messages) say(message);
}

export function define(command: Command): void {
  command
    .description('write fixture and patch files for a console, and say how to load them')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .option('--format <format>', CHOICES.join(', '), formatArgument, 'all')
    .requiredOption('--out <dir>', 'the folder to write to; it is made if need be, and - is standard output')
    .action(run);
}
