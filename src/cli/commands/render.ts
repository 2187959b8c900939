import type { Command } from 'commander';
import { render } from '../../runtime/offline/render.js';
import { RunError } from '../../common/errors.js';
import type { Fitting } from '../../common/picture-fit.js';
import { counted } from '../../common/text.js';
import { misnamedStreams } from '../../output/targets/check.js';
import { loadWall } from '../../profile/wall.js';
import { wholeWallOutputs } from '../../runtime/options.js';
import { repeatable } from '../arguments.js';
import { describeDrops } from '../drops.js';
import { addPictureOptions } from '../picture-options.js';
import { say, sayCodePages } from '../print.js';
import { untilStopped } from '../until-stopped.js';

async function renderFile(
  name: string,
  input: string,
  { out, ...options }: Fitting & { out: string[]; state?: string },
): Promise<void> {
  const wall = loadWall(name);
  sayCodePages(wall.files);
  for (const warning of misnamedStreams(wholeWallOutputs(wall, out))) say(`Warning: ${warning}`);
  const stopping = new AbortController();
  const signals = untilStopped();
  process.on('SIGHUP', () => signals.cancel());
  void signals.stopped.then(() => stopping.abort(new RunError('Stopped before the end, so no file was written.')));
  const { ticks, packets, drops } = await render(wall, input, {
    ...options,
    outputs: out,
    notify: ({ message }) => say(message),
    signal: stopping.signal,
  });
  say(
    `Rendered ${counted(ticks, 'tick')}${packets === 0 ? '' : ` from ${counted(packets, 'packet')}`}${describeDrops(drops)}.`,
  );
}

export function define(command: Command): void {
  command
    .description('turn a recording, a sequence or a picture into a stream, offline and repeatably')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .argument('<input>', 'a capture, an .fseq sequence, a picture or a video')
    .requiredOption('--out <target>', 'where the stream goes; repeatable', repeatable)
    .option('--state <folder>', "where e-paper's charge and rest are kept, as for run")
    .action(renderFile);
  addPictureOptions(command);
}
