import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import { writeWholeFiles } from '../../files/write.js';
import { nearest } from '../../common/text.js';
import { EXPORT_FORMATS, exportWall, type ExportFormat, type WallExport } from '../../consoles/formats.js';
import { loadWall } from '../../profile/wall.js';
import { print, say } from '../print.js';

const CHOICES = [...EXPORT_FORMATS, 'all'] as const;
type Choice = (typeof CHOICES)[number];

function formatArgument(text: string): Choice {
  const typed = text.trim().toLowerCase();
  const choice = CHOICES.find((name) => name === typed.replace('qlc+', 'qlcplus'));
  if (choice) return choice;
  const near = nearest(typed, CHOICES);
  throw new InvalidArgumentError(`${near ? `Did you mean ${near}? ` : ''}The formats are ${CHOICES.join(', ')}.`);
}

function run(wallName: string, { format, out }: { format: Choice; out: string }): void {
  const wall = loadWall(wallName);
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

  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw new RunError(`Cannot make the folder ${out}: ${causeOf(error)}`, { cause: error });
  }
  const files = [...made.values()].flatMap((result) => result.files);
  writeWholeFiles(
    files.map(({ name, data }) => ({ path: join(out, name), data })),
    wall.files,
  );

  const sections = [...made].map(([name, { files, steps, warnings }]) => {
    for (const warning of warnings) messages.add(`Warning: ${warning}`);
    const paths = files.map((file) => `  ${join(out, file.name)}`);
    return [`${name}:`, ...paths, ...steps.map((step, index) => `  ${index + 1}. ${step}`)].join('\n');
  });
  print(sections.join('\n\n'));
  for (const message of messages) say(message);
}

export function define(command: Command): void {
  command
    .description('Write fixture and patch files for a console, and say how to load them')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .option('--format <format>', CHOICES.join(', '), formatArgument, 'all')
    .requiredOption('--out <dir>', 'the folder to write to; it is made if need be')
    .action(run);
}
