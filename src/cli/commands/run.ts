import { Option, type Command } from 'commander';
import { InputError, RunError } from '../../common/errors.js';
import { DEFAULT_WALL, DEMO_WALL } from '../../profile/locate.js';
import { durationArgument, repeatable } from '../arguments.js';
import { unusedWallNote } from '../default-wall.js';
import { addPictureOptions } from '../picture-options.js';
import { runApplication, type RunFlags } from './run/application.js';
import { RunDisplay } from './run/display.js';
import { DEFAULT_WEB, webArgument } from './run/monitor.js';

/** A terminal or pipe that takes no more must not keep a stopped bridge alive. */
const EXIT_WAIT_MS = 2000;

export async function run(name: string, flags: RunFlags, command?: Command): Promise<void> {
  const display = new RunDisplay(flags.log);
  const note = command && unusedWallNote(command);
  if (note) display.notify({ level: 'warning', event: 'bundled-wall', message: note });
  try {
    await runApplication(flags.demo && command?.args.length === 0 ? DEMO_WALL : name, flags, display);
  } catch (error) {
    if (flags.log === 'text' || !(error instanceof InputError || error instanceof RunError)) throw error;
    display.notify({ level: 'error', event: 'failed', message: error.message });
    process.exitCode = error instanceof InputError ? 2 : 1;
  } finally {
    setTimeout(() => process.exit(), EXIT_WAIT_MS).unref();
  }
}

/** The options that `setup` shares. */
export function defineRunOptions(command: Command): Command {
  command
    .option('--out <target>', "where the stream goes; repeatable, and replaces the profile's outputs", repeatable)
    .option('--bind <address>', 'listen on this IPv4 address only')
    .option('--for <duration>', 'stop after this long, such as 10s', durationArgument)
    .option('--demo', 'play a moving pattern until a real console is heard')
    .option('--modules <addresses>', 'drive only this part of the wall, such as 0-5')
    .option('--record <file>', 'write what is received to a pcapng file')
    .option('--play <file>', 'play a picture, a video, an .fseq sequence or a recording while no console is sending')
    .option('--loop', 'repeat what is played')
    .option('--state <folder>', "where e-paper's charge and the master are kept between runs")
    .addOption(
      new Option('--web <[host:]port>', "the monitor's address")
        .argParser(webArgument)
        .default(DEFAULT_WEB, '127.0.0.1:8454'),
    )
    .option('--no-web', 'serve no monitor')
    .option('--no-mdns', 'neither announce the monitor nor look for boards by mDNS')
    .addOption(new Option('--log <format>', 'the form of messages').choices(['text', 'json']).default('text'));
  return addPictureOptions(command);
}

export function define(command: Command): void {
  defineRunOptions(command)
    .description('listen for consoles and drive the wall')
    .argument('[wall]', 'a wall profile, or the name of a bundled one', DEFAULT_WALL)
    .option('--edit', "let the monitor save the wall's profile")
    .action(run);
}
