// A deployment replaces the bridge's folder, or switches a link to it. The process would stay in the old folder, where
// relative paths find old files or none, and where Node cannot start a thread once it has been deleted.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { attempt } from '../../../common/attempt.js';

const CHECK_EVERY_MS = 500;

/** Undefined if the folder has been deleted. */
const realWorkingFolder = (): string | undefined => attempt(() => realpathSync.native('.'));

/** The working folder by the name that the shell has for it, which keeps the links that lead there. */
function workingFolderName(): string | undefined {
  const [real, { PWD = '' }] = [realWorkingFolder(), process.env];
  return isAbsolute(PWD) && attempt(() => realpathSync.native(PWD)) === real ? PWD : real;
}

/** Keeps the process in whichever folder has the name that it was started in. Gives a function that checks at once. */
export function followWorkingFolder(): () => void {
  const name = workingFolderName();
  let emptyFolder: string | undefined;
  const follow = (): void => {
    if (name !== undefined) attempt(() => process.chdir(name));
    if (realWorkingFolder() !== undefined) return;
    // Until the folder is back, an empty one lets threads start, and no relative path can find a wrong file.
    attempt(() => process.chdir((emptyFolder ??= mkdtempSync(join(tmpdir(), 'ewd-empty-')))));
  };
  follow();
  setInterval(follow, CHECK_EVERY_MS).unref();
  process.on('worker', follow);
  process.on('exit', () => attempt(() => emptyFolder && rmSync(emptyFolder, { recursive: true })));
  return follow;
}
