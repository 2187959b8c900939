import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { Option, type Command } from 'commander';
import { artnetConsole, runConsole, sacnConsole } from '../../sender/stand-in-console.js';
import { causeOf, InputError, RunError } from '../../common/errors.js';
import { namedUniverses, PROTOCOL_NAMES } from '../../model/status.js';
import { parseTarget } from '../../output/targets/parse.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE } from '../../profile/wall-schema.js';
import { loadWall } from '../../profile/wall.js';
import { sacnGroup } from '../../protocols/sacn.js';
import { durationArgument } from '../arguments.js';
import { addPictureOptions } from '../picture-options.js';
import { say, sayCodePages } from '../print.js';
import { framesOf, SEND_PATTERNS, type FrameOptions } from '../send-frames.js';
import { untilStopped } from '../until-stopped.js';
import { wholeArgument } from '../wall-image.js';

interface SendFlags extends FrameOptions {
  readonly to: string;
  readonly for?: number;
  readonly priority: number;
}

/** Looks a host up and checks that there is a route to it, since the sending packages hide such errors. */
async function reachableAddress(host: string, port: number): Promise<string> {
  const probe = createSocket('udp4');
  try {
    await once(probe.bind(), 'listening');
    probe.setBroadcast(true);
    probe.connect(port, host);
    await once(probe, 'connect');
    return probe.remoteAddress().address;
  } catch (error) {
    throw new RunError(`Cannot send to ${host}: ${causeOf(error)}`);
  } finally {
    probe.close();
  }
}

async function send(name: string, picture: string, flags: SendFlags, stopping: AbortController): Promise<void> {
  const wall = loadWall(name);
  sayCodePages(wall.files);
  const target = /^(artnet|sacn):/i.test(flags.to) ? parseTarget(flags.to) : undefined;
  if (target?.kind !== 'artnet' && target?.kind !== 'sacn')
    throw new InputError('--to must be artnet://HOST or sacn://[HOST].');
  const { kind, host, port } = target;
  const first = /[?&]universe=/i.test(flags.to) ? target.universe : wall.patch[kind];
  if (first === false)
    throw new InputError(
      `This wall has ${PROTOCOL_NAMES[kind]} turned off. Use the other protocol, or add ?universe=N.`,
    );
  const wires = wall.universes.map((universe) => first + universe - 1);
  if (wires.at(-1)! > (kind === 'artnet' ? LAST_ARTNET_UNIVERSE : LAST_SACN_UNIVERSE)) {
    throw new InputError(`From universe ${first}, the wall runs past the last ${PROTOCOL_NAMES[kind]} universe.`);
  }
  const frames = await framesOf(wall, picture, flags, stopping.signal);
  const address = await reachableAddress(host ?? sacnGroup(wires[0]!), port);

  const signals = untilStopped(flags.for);
  void signals.stopped.then(() => stopping.abort());
  let failure: Error | undefined;
  const fail = (error: Error): void => {
    failure = error;
    signals.cancel();
  };
  const identity = { cid: randomBytes(16), name: 'ewd-bridge send', priority: flags.priority };
  const desk =
    kind === 'artnet' ? artnetConsole(address, port, wires, fail) : sacnConsole(host && address, port, wires, identity);
  say(
    `Sending ${picture} as ${namedUniverses(kind, wires)} to ${host ?? 'their multicast groups'}.${flags.for === undefined ? ' Ctrl-C stops it.' : ''}`,
  );
  await runConsole(desk, frames, stopping.signal).finally(() => signals.cancel());
  if (failure) throw new RunError(`Cannot send to ${address}: ${causeOf(failure)}`);
}

export function define(command: Command): void {
  command
    .description('stand in for a console')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .argument(
      '<picture>',
      `a picture, video, sequence or capture, a numbered clip's name, or a pattern: ${SEND_PATTERNS.join(', ')}`,
    )
    .requiredOption('--to <target>', 'artnet://HOST, or sacn://[HOST]')
    .option('--for <duration>', 'stop after this long, such as 10s', durationArgument)
    .option('--priority <n>', 'the sACN priority', wholeArgument(0, 200), 100)
    .addOption(
      new Option('--step <duration>', 'steps: how long each level is held')
        .argParser(durationArgument)
        .default(2000, '2s'),
    )
    .option('--levels <n>', 'steps: how many levels', wholeArgument(2, 256), 52)
    .action((name: string, picture: string, flags: SendFlags) => {
      const stopping = new AbortController();
      return send(name, picture, flags, stopping).finally(() => stopping.abort());
    });
  addPictureOptions(command);
}
