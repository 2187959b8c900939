// What a save replaces is kept in a folder beside the wall, under its name and the time.
import { constants, copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Refusal, RunError } from '../common/errors.js';
import type { SavedVersion } from '../model/saved-version.js';
import { nameWithin } from './folder.js';
import { VERSIONS_KEPT } from './limits.js';
import { readProfile } from './profile-text.js';

/** Such as `2030-01-31T19-30-00.000Z_wall.yaml`. */
const KEPT_NAME = /^(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)_(.+)$/;

const folderOf = (wallFile: string): string => `${wallFile}.versions`;
const flattened = (name: string): string => name.replaceAll('/', '_');

/** For each file, its copies, the newest first. */
function copiesByFile(wallFile: string): Map<string, SavedVersion[]> {
  const folder = folderOf(wallFile);
  const byFile = new Map<string, SavedVersion[]>();
  for (const name of existsSync(folder) ? readdirSync(folder).sort().reverse() : []) {
    const [, hour, minute, second, file] = KEPT_NAME.exec(name) ?? [];
    if (file === undefined) continue;
    byFile.set(file, [...(byFile.get(file) ?? []), { name, replacedAt: `${hour!}:${minute!}:${second!}` }]);
  }
  return byFile;
}

export function listVersions(wallFile: string): SavedVersion[] {
  return copiesByFile(wallFile).get(basename(wallFile)) ?? [];
}

export function readVersion(wallFile: string, name: string): string {
  if (!listVersions(wallFile).some((version) => version.name === name))
    throw new Refusal('not-found', 'No such version is kept');
  return readProfile(join(folderOf(wallFile), name)).text;
}

/** Copies files of the wall's folder, by their names in it. Gives where each copy is. */
export function keepVersions(wallFile: string, names: readonly string[]): Map<string, string> {
  const folder = folderOf(wallFile);
  if (nameWithin(dirname(wallFile), folder) === undefined)
    throw new RunError(`${folder} leads out of the wall's folder, so no version can be kept there.`);
  mkdirSync(folder, { recursive: true });
  // A computer with no battery for its clock starts in the past, and the newest copy must still sort last.
  const times = [...copiesByFile(wallFile).values()].map(([newest]) => Date.parse(newest!.replacedAt) + 1);
  let nextMs = times.reduce((a, b) => Math.max(a, b), Date.now());
  return new Map(
    names.map((name) => {
      const copy = join(folder, `${new Date(nextMs++).toISOString().replaceAll(':', '-')}_${flattened(name)}`);
      copyFileSync(join(dirname(wallFile), name), copy, constants.COPYFILE_EXCL);
      return [name, copy];
    }),
  );
}

export function dropOldVersions(wallFile: string): void {
  for (const copies of copiesByFile(wallFile).values())
    for (const { name } of copies.slice(VERSIONS_KEPT)) rmSync(join(folderOf(wallFile), name), { force: true });
}
