import { Command, CommanderError } from 'commander';
import { causeOf, errorCode, InputError, RunError } from '../common/errors.js';
import { VERSION } from '../common/package.js';
import { say } from './print.js';
import { warnOfRepeatedFlags } from './repeated-flags.js';

/** Each is a file in `commands/` that exports `define`, with its helpers in a folder of its name. Only the one in use is loaded. */
const COMMANDS = [
  'run',
  'check',
  'init',
  'setup',
  'locate',
  'backup',
  'restore',
  'token',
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

async function runCommand(argv: readonly string[]): Promise<void> {
  const program = new Command('ewd-bridge')
    .description('make a tiled electrowetting or e-paper wall an ordinary pixel fixture to lighting consoles')
    .version(VERSION)
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();
  for (const name of COMMANDS.includes(argv[0] ?? '') ? argv.slice(0, 1) : COMMANDS) {
    const { define } = (await import(`./commands/${name}.js`)) as { define: (command: Command) => void };
    const command = program.command(name);
    define(command);
    warnOfRepeatedFlags(command);
  }
  await program.parseAsync(argv, { from: 'user' });
}

/** Runs a command line, and sets the exit status. */
export async function runProgram(argv: readonly string[]): Promise<void> {
  // A failure of standard output can come both as its event and as a command's error.
  const said = new Set<string>();
  const fail = (message: string, status: number): void => {
    if (!said.has(message)) say(message);
    said.add(message);
    process.exitCode = status;
  };
  // A reader that stops early, as `head` does, is no fault. Nor may a lost terminal end a show.
  process.stdout.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') fail(`Cannot write to standard output: ${causeOf(error)}`, 1);
  });
  process.stderr.on('error', () => undefined);
  try {
    await runCommand(argv);
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else if (error instanceof InputError) fail(error.message, 2);
    else if (error instanceof RunError || (error instanceof Error && 'syscall' in error)) fail(error.message, 1);
    else throw error;
  }
}
