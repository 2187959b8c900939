import { InvalidArgumentError, Option, type Command } from 'commander';
import { startBridge, type Bridge } from '../../run/live/bridge.js';
import { protocolsOf } from '../../model/wall.js';
import { wallToDrive, type BridgeOptions } from '../../run/options.js';
import { patchSummary, patchWarnings, wireDescription } from '../../pipeline/engine/patch-summary.js';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { counted } from '../../common/text.js';
import { PROTOCOL_NAMES } from '../../model/status.js';
import type { Monitor } from '../../monitor/server.js';
import { DEFAULT_WALL } from '../../profile/locate.js';
import { loadWall } from '../../profile/wall.js';
import { PORTS } from '../../pipeline/protocols/ports.js';
import { durationArgument, repeatable } from '../arguments.js';
import { describeDrops } from '../drops.js';
import { patchSheet } from '../patch-sheet.js';
import { RunDisplay, type LogFormat } from '../run-display.js';
import { untilStopped } from '../until-stopped.js';

interface WebAddress {
  readonly host: string;
  readonly port: number;
}

interface RunFlags extends Omit<BridgeOptions, 'outputs' | 'notify'> {
  readonly out?: string[];
  readonly for?: number;
  readonly web: WebAddress | false;
  readonly log: LogFormat;
}

const DEFAULT_WEB: WebAddress = { host: '127.0.0.1', port: 8454 };
const SHEET_ROWS = 12;
/** A terminal or pipe that takes no more must not keep a stopped bridge alive. */
const EXIT_WAIT_MS = 2000;

function webArgument(text: string): WebAddress {
  const match = /^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/.exec(text);
  if (!match || Number(match[3]) > 65_535)
    throw new InvalidArgumentError('Write a port, or HOST:PORT, such as 0.0.0.0:8454.');
  return { host: match[1] ?? match[2] ?? DEFAULT_WEB.host, port: Number(match[3]) };
}

async function openMonitor(bridge: Bridge, address: WebAddress, notify: Notify): Promise<Monitor | undefined> {
  const [{ startMonitor }, { wallDownloads }] = await Promise.all([
    import('../../monitor/server.js'),
    import('../../monitor/downloads/wall-downloads.js'),
  ]);
  try {
    const token = process.env.EWD_TOKEN === '' ? undefined : process.env.EWD_TOKEN;
    const monitor = await startMonitor(bridge, {
      ...address,
      token,
      notify,
      downloads: wallDownloads(() => bridge.profile),
    });
    notify({ level: 'info', event: 'monitor', message: `Monitor: ${monitor.url}` });
    return monitor;
  } catch (error) {
    const message = `${causeOf(error).replace(/\.$/, '')}. The wall is driven without the monitor; --web chooses another port.`;
    notify({ level: 'warning', event: 'monitor-failed', message });
    return undefined;
  }
}

async function drive(name: string, flags: RunFlags, display: RunDisplay): Promise<void> {
  const { notify } = display;
  const tell = (event: string, message: string): void => notify({ level: 'info', event, message });
  const options = { ...flags, outputs: flags.out, notify };
  const signals = untilStopped();
  let started: Promise<Bridge> | undefined = undefined;
  process.on(
    'SIGHUP',
    () =>
      void started?.then(
        (bridge) => bridge.reload(() => loadWall(name)),
        () => undefined,
      ),
  );

  const profile = loadWall(name);
  const wall = wallToDrive(profile, options);
  for (const line of patchSummary(wall)) tell('patch', line);
  if (flags.log === 'text') tell('patch', patchSheet(wall, SHEET_ROWS));
  for (const message of patchWarnings(wall)) notify({ level: 'warning', event: 'patch', message });

  const bridge = await (started = startBridge(profile, options));
  const monitor = flags.web ? await openMonitor(bridge, flags.web, notify) : undefined;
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
  display.watch(bridge);

  const timer = flags.for === undefined ? undefined : setTimeout(() => signals.cancel(), flags.for);
  await signals.stopped;
  clearTimeout(timer);
  display.close();
  await Promise.all([bridge.stop(), monitor?.close()]).finally(() => tell('stopped', summary(bridge)));
}

function summary(bridge: Bridge): string {
  const { packets, drops, timing } = bridge.status();
  return `Stopped after ${counted(packets, 'packet')} and ${counted(timing.frames, 'frame')}${describeDrops(drops)}.`;
}

async function run(name: string, flags: RunFlags): Promise<void> {
  const display = new RunDisplay(flags.log);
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

export function define(command: Command): void {
  command
    .description('listen for consoles and drive the wall')
    .argument('[wall]', 'a wall profile, or the name of a bundled one', DEFAULT_WALL)
    .option('--out <target>', "where the stream goes; repeatable, and replaces the profile's outputs", repeatable)
    .option('--bind <address>', 'listen on this IPv4 address only')
    .option('--for <duration>', 'stop after this long, such as 10s', durationArgument)
    .option('--demo', 'play a moving pattern until a real console is heard')
    .option('--modules <addresses>', 'drive only this part of the wall, such as 0-5')
    .option('--record <file>', 'write what is received to a pcapng file')
    .option('--play <file>', 'play a recording while no console is sending')
    .option('--loop', 'repeat the recording')
    .addOption(
      new Option('--web <[host:]port>', "the monitor's address")
        .argParser(webArgument)
        .default(DEFAULT_WEB, '127.0.0.1:8454'),
    )
    .option('--no-web', 'serve no monitor')
    .addOption(new Option('--log <format>', 'the form of messages').choices(['text', 'json']).default('text'))
    .action(run);
}
