import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { bundledNames } from '../../profile/locate.js';
import { say } from '../print.js';
import { defineNewWallOptions, writeNewWall, type NewWallFlags } from './init.js';
import { defineRunOptions, run } from './run.js';
import type { RunFlags } from './run/application.js';

async function setup(path: string, flags: RunFlags & NewWallFlags, command: Command): Promise<void> {
  if (!flags.web) throw new InputError('The guide is a web page, so setup cannot work with --no-web.');
  if (bundledNames('wall').includes(path.toLowerCase()))
    throw new InputError(`${path} is a bundled wall, which cannot be changed. Name a file, such as wall.yaml.`);
  const forNewWall = ['grid', 'panel'].find((option) => command.getOptionValueSource(option) === 'cli');
  const isNew = !existsSync(path);
  if (isNew) writeNewWall(path, flags);
  const news = isNew ? `Wrote ${path}.` : forNewWall && `${path} is there already, so --${forNewWall} is not used.`;
  if (news && flags.log === 'text') say(news);
  await run(path, { ...flags, edit: true, guide: true });
}

export function define(command: Command): void {
  defineRunOptions(defineNewWallOptions(command))
    .description('set up a wall from a browser or a phone, by saying what it shows')
    .argument('[wall]', 'a wall profile, which is made if it is not there', 'wall.yaml')
    .action(setup);
}
