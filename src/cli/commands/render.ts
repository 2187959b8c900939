import type { Command } from 'commander';
import { render } from '../../run/offline/render.js';
import { RunError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { loadWall } from '../../profile/wall.js';
import { repeatable } from '../arguments.js';
import { describeDrops } from '../drops.js';
import { say } from '../print.js';
import { untilStopped } from '../until-stopped.js';

async function renderFile(name: string, input: string, flags: { out: string[] }): Promise<void> {
  const wall = loadWall(name);
  const stopping = new AbortController();
  const signals = untilStopped();
  process.on('SIGHUP', () => signals.cancel());
  void signals.stopped.then(() => stopping.abort(new RunError('Stopped before the end, so no file was written.')));
  const { ticks, packets, drops } = await render(wall, input, {
    outputs: flags.out,
    notify: ({ message }) => say(message),
    signal: stopping.signal,
  });
  say(
    `Rendered ${counted(ticks, 'tick')}${packets === 0 ? '' : ` from ${counted(packets, 'packet')}`}${describeDrops(drops)}.`,
  );
}

export function define(command: Command): void {
  command
    .description('turn a capture or a picture into a stream, offline and repeatably')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .argument('<input>', 'a pcap, pcapng or PNG file')
    .requiredOption('--out <target>', 'where the stream goes; repeatable', repeatable)
    .action(renderFile);
}
