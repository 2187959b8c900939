import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { causeOf, InputError } from '../../common/errors.js';
import { clipFileWarnings } from '../../profile/clip-file-warnings.js';
import { Backup } from '../../store/backups/unpack.js';
import { versionsFolderOf } from '../../store/folder.js';
import { WallFolder } from '../../store/wall-folder.js';
import { print, say } from '../print.js';

function restore(zip: string, folder: string): void {
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new InputError(`${folder} is a file. Name the folder that the wall is to be in.`);
  const file = join(folder, new Backup(zip, zip, 'wall.yaml').wallName);
  const files = new WallFolder(file);
  const { wall, replaced } = files.save({ backup: zip, label: zip }, undefined);
  try {
    if (existsSync(versionsFolderOf(file))) files.keepLoaded(wall, 'restore');
  } catch (error) {
    say(`Warning: the restored wall could not be added to the versions: ${causeOf(error)}`);
  }
  for (const { place, earlier, isBeside } of replaced)
    if (isBeside) say(`${place} was already there with other contents. It is kept as ${earlier!}.`);
  for (const warning of clipFileWarnings(wall)) say(`Warning: ${warning}`);
  print(`Restored "${wall.name}" as ${file}. A bridge that is running takes it up when it is reloaded.`);
}

export function define(command: Command): void {
  command
    .description("put a backup's wall and files into a folder, and keep what they replace")
    .argument('<zip>', 'a backup')
    .argument('[dir]', "the wall's folder, which is made if it is not there", '.')
    .action(restore);
}
