import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { InputError } from '../common/errors.js';
import { ProfileError } from '../profile/source.js';
import { compileGuarded, type InUse } from './guards.js';

/** Anything else in the wall's folder may be a program, or another program's settings. */
const WALL_FILE = /^(?:[^./][^/]*\/)*[^./][^/]*\.(?:ya?ml|json|csv|tsv|txt|cube|png|jpe?g|gif)$/i;

/**
 * Checks a profile together with files that would be written beside it, while the wall's folder stays as it is.
 * Gives those of the files that it names.
 */
export function checkWithFiles(
  file: string,
  text: string,
  inUse: InUse,
  files: ReadonlyMap<string, Uint8Array>,
): Map<string, Uint8Array> {
  const temporary = mkdtempSync(join(tmpdir(), 'ewd-restore-'));
  const used = new Map<string, Uint8Array>();
  const find = (name: string): string | undefined => {
    const [data, path] = [files.get(name), join(temporary, name)];
    if (!data) return undefined;
    if (!WALL_FILE.test(name) && !inUse.files.includes(join(dirname(file), name)))
      throw new InputError(`${name} cannot be restored: only profiles, tables, LUTs and pictures are, and none hidden`);
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) writeFileSync(path, data);
    used.set(name, data);
    return path;
  };
  const realFolder = (folder: string): string =>
    folder.startsWith(temporary) ? join(dirname(file), folder.slice(temporary.length)) : folder;
  try {
    compileGuarded(file, text, inUse, { staging: { find, realFolder } });
    return used;
  } catch (error) {
    if (!(error instanceof ProfileError)) throw error;
    const unstaged = (words: string): string => words.replaceAll(temporary + sep, '');
    throw new ProfileError(
      error.problems.map((problem) => ({
        ...problem,
        file: unstaged(problem.file),
        message: unstaged(problem.message),
      })),
    );
  } finally {
    rmSync(temporary, { recursive: true, force: true });
  }
}
