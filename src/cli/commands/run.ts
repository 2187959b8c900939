import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { startBridge, type Bridge } from '../../runtime/bridge.js';
import { protocolsOf } from '../../model/wall.js';
import { wallToDrive, type BridgeOptions } from '../../runtime/options.js';
import { patchSummary, patchWarnings, wireDescription } from '../../diagnosis/patch-summary.js';
import { InputError, RunError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { PROTOCOL_NAMES } from '../../model/status.js';
import { codePageWarnings } from '../../files/text.js';
import type { Wall } from '../../model/wall.js';
import { WallEditor } from '../../store/wall-editor.js';
import { MonitorThread } from '../../control/monitor-thread.js';
import { DEFAULT_WALL, isBundled } from '../../profile/locate.js';
import type { ChannelMoves } from '../../wall/move-modules.js';
import { loadWall } from '../../profile/wall.js';
import { PORTS } from '../../protocols/ports.js';
import { durationArgument, repeatable } from '../arguments.js';
import { unusedWallNote } from '../default-wall.js';
import { describeDrops } from '../drops.js';
import { patchSheet } from '../patch-sheet.js';
import { addPictureOptions } from '../picture-options.js';
import { RunDisplay, type LogFormat } from '../run-display.js';
import { DEFAULT_WEB, openMonitor, webArgument, type WebAddress } from '../run-monitor.js';
import { tuneRuntimeForWall } from '../runtime.js';
import { untilStopped } from '../until-stopped.js';

export interface RunFlags extends Omit<BridgeOptions, 'outputs' | 'notify'> {
  readonly out?: string[];
  readonly for?: number;
  readonly web: WebAddress | false;
  readonly log: LogFormat;
  readonly edit?: boolean;
  /** True leads the user to the set-up guide, not to the monitor. */
  readonly guide?: boolean;
}

const SHEET_ROWS = 12;
/** A terminal or pipe that takes no more must not keep a stopped bridge alive. */
const EXIT_WAIT_MS = 2000;

function announcePatch(profile: Wall, wall: Wall, { log }: RunFlags, { notify }: RunDisplay): void {
  const lines = [...patchSummary(wall), ...(log === 'text' ? [patchSheet(wall, SHEET_ROWS)] : [])];
  for (const message of lines) notify({ level: 'info', event: 'patch', message });
  for (const message of patchWarnings(wall)) notify({ level: 'warning', event: 'patch', message });
  if (wall.idle?.warning) notify({ level: 'warning', event: 'idle-picture', message: wall.idle.warning });
  for (const message of codePageWarnings(profile.files)) notify({ level: 'warning', event: 'code-page', message });
}

function announceListening(wall: Wall, flags: RunFlags, { notify }: RunDisplay): void {
  const tell = (event: string, message: string): void => notify({ level: 'info', event, message });
  const ports = protocolsOf(wall).map(
    (protocol) => `${PROTOCOL_NAMES[protocol]} on ${flags.bind ?? '0.0.0.0'}:${PORTS[protocol]}`,
  );
  const targets = wall.outputs.map(({ target }) => target.text).join(', ');
  tell(
    'listening',
    `Listening for ${ports.join(', ')}. ${targets ? `The stream goes to ${targets}.` : 'No output is set: add --out TARGET to drive boards.'}`,
  );
  const meanwhile = flags.demo
    ? ' The demo plays until then.'
    : flags.play === undefined
      ? ''
      : ` ${flags.play} plays until then.`;
  tell('waiting', `Waiting for ${wireDescription(wall)}.${meanwhile}`);
}

async function drive(name: string, flags: RunFlags, display: RunDisplay): Promise<void> {
  const { notify } = display;
  const options = { ...flags, outputs: flags.out, state: flags.state ?? true, notify };
  let started: Promise<WallEditor> | undefined = undefined;
  const signals = untilStopped(undefined, () => void started?.then((editor) => editor.reload()).catch(() => undefined));

  const profile = loadWall(name);
  if (flags.edit && isBundled(resolve(profile.files[0]!)))
    throw new InputError('--edit cannot save a bundled wall. Make your own with "ewd-bridge setup".');
  const wall = wallToDrive(profile, options);
  announcePatch(profile, wall, flags, display);
  tuneRuntimeForWall(wall.universes.length);

  const onReaddress = (moves: ChannelMoves): void => void started?.then((editor) => editor.addresses.note(moves));
  const starting = startBridge(profile, { ...options, onReaddress: flags.edit ? onReaddress : undefined });
  started = starting.then((bridge) => new WallEditor(bridge.session, name, notify));
  const [bridge, editor] = await Promise.all([starting, started]);
  const monitor = new MonitorThread(
    { host: bridge, downloads: 'console files', store: editor, editable: flags.edit },
    notify,
  );
  try {
    if (flags.web) await openMonitor(monitor, flags.web, display, flags.guide ?? false);
    announceListening(bridge.wall, flags, display);
    // The picture would push the guide's address and its code off the screen.
    if (!flags.guide) display.watch(monitor);
    const timer = flags.for === undefined ? undefined : setTimeout(() => signals.cancel(), flags.for);
    await signals.stopped;
    clearTimeout(timer);
  } finally {
    display.close();
    await Promise.all([bridge.stop(), monitor.close(), editor.close()]).finally(() =>
      notify({ level: 'info', event: 'stopped', message: summary(bridge) }),
    );
  }
}

function summary(bridge: Bridge): string {
  const { packets, drops, timing } = bridge.status();
  return `Stopped after ${counted(packets, 'packet')} and ${counted(timing.frames, 'frame')}${describeDrops(drops)}.`;
}

export async function run(name: string, flags: RunFlags, command?: Command): Promise<void> {
  const display = new RunDisplay(flags.log);
  const note = command && unusedWallNote(command);
  if (note) display.notify({ level: 'warning', event: 'bundled-wall', message: note });
  try {
    await drive(name, flags, display);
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
    .option('--play <file>', 'play a recording, an .fseq sequence or a picture while no console is sending')
    .option('--loop', 'repeat what is played')
    .option('--state <folder>', "where e-paper's charge and the master are kept between runs")
    .addOption(
      new Option('--web <[host:]port>', "the monitor's address")
        .argParser(webArgument)
        .default(DEFAULT_WEB, '127.0.0.1:8454'),
    )
    .option('--no-web', 'serve no monitor')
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
