#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { causeOf, errorCode, InputError, RunError } from '../common/errors.js';
import { VERSION } from '../common/package.js';
import { tuneRuntimeForShows } from './runtime.js';
import { say } from './print.js';

/** Each is a file in `commands/` that exports `define`. Only the one in use is loaded. */
const COMMANDS = [
  'run',
  'check',
  'init',
  'setup',
  'render',
  'inspect',
  'send',
  'board',
  'export',
  'import',
  'measure',
  'calibrate',
  'waveform',
  'firmware',
];

async function main(argv: readonly string[]): Promise<void> {
  if (argv[0] === 'run' || argv[0] === 'setup') tuneRuntimeForShows();
  const program = new Command('ewd-bridge')
    .description('make a tiled electrowetting or e-paper wall an ordinary pixel fixture to lighting consoles')
    .version(VERSION)
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();
  for (const name of COMMANDS.includes(argv[0] ?? '') ? argv.slice(0, 1) : COMMANDS) {
    const { define } = (await import(`./commands/${name}.js`)) as { define: (command: Command) => void };
    define(program.command(name));
  }
  await program.parseAsync(argv, { from: 'user' });
}

const said = new Set<string>();

/** A failure of standard output can come both as its event and as a command's error. */
function sayOnce(message: string): void {
  if (!said.has(message)) say(message);
  said.add(message);
}

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected =
    error instanceof InputError || error instanceof RunError || (error instanceof Error && 'syscall' in error);
  if (!isExpected) throw error;
  sayOnce(error.message);
  return error instanceof InputError ? 2 : 1;
}

// A reader that stops early, as `head` does, is no fault. Nor may a lost terminal end a show.
process.stdout.on('error', (error) => {
  if (errorCode(error) === 'EPIPE') return;
  sayOnce(`Cannot write to standard output: ${causeOf(error)}`);
  process.exitCode = 1;
});
process.stderr.on('error', () => undefined);

try {
  await main(process.argv.slice(2));
} catch (error) {
  process.exitCode = exitStatus(error);
}
