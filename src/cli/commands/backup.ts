import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Command } from 'commander';
import { ifPossible } from '../../common/attempt.js';
import { InputError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { refuseToOverwrite, STANDARD_OUTPUT, WholeFile } from '../../files/write.js';
import { zipStream } from '../../files/zip-stream.js';
import { locateProfile } from '../../profile/locate.js';
import { planBackup } from '../../store/backups/pack.js';
import { flush } from '../../files/disk.js';
import { finishSwitch } from '../../store/switch-files.js';
import { print } from '../print.js';

async function backUp(wall: string, { out }: { out: string }): Promise<void> {
  ifPossible(() => finishSwitch(wall));
  const plan = planBackup(locateProfile('wall', wall));
  if (out === STANDARD_OUTPUT) {
    if (process.stdout.isTTY) throw new InputError('A zip cannot go to a terminal. Give --out a file name.');
    await pipeline(await zipStream(plan), process.stdout);
    return;
  }
  const path = statSync(out, { throwIfNoEntry: false })?.isDirectory() ? join(out, plan.name) : out;
  refuseToOverwrite(path, plan.inputs);
  const file = new WholeFile(path);
  try {
    for await (const piece of await zipStream(plan)) file.write(piece as Buffer);
    file.finish();
  } finally {
    file.abandon();
  }
  if (statSync(path).isFile()) flush(path);
  print(`Wrote ${path}: ${counted(plan.entries.filter((entry) => !('isFolder' in entry)).length - 1, 'file')}.`);
}

export function define(command: Command): void {
  command
    .description('pack a wall and every file that it names into one zip')
    .argument('<wall>', 'a wall profile')
    .requiredOption('--out <zip>', 'the file to write, a folder for a dated one, or - for standard output')
    .action(backUp);
}
