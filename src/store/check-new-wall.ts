import { basename, dirname, join } from 'node:path';
import { Refusal } from '../common/errors.js';
import { printable } from '../common/text.js';
import { decodeText } from '../files/text.js';
import type { Wall } from '../model/wall.js';
import { ProfileError } from '../profile/source.js';
import type { NewWall } from './changes.js';
import { isOrdinary, mayBeWritten } from './file-names.js';
import { nameWithin } from './folder.js';
import { compileGuarded, type Guards } from './guards.js';
import { Staging } from './staging.js';

export interface CheckedWall {
  /** Undefined where it was read from waiting files, and so has their paths. */
  readonly wall?: Wall;
  /** Where each new file waits, by its name in the wall's folder. */
  readonly files: ReadonlyMap<string, string>;
  readonly folders: readonly string[];
}

function refuseNames(file: string, { files, folders }: Staging, guards: Guards | undefined): void {
  const folder = dirname(file);
  for (const name of [...files.keys(), ...folders]) {
    const real = nameWithin(folder, join(folder, name));
    if (name === basename(file) || (real !== undefined && real === nameWithin(folder, file)))
      throw new ProfileError([{ file, line: 1, column: 1, message: 'the wall names a file that has its own name' }]);
    if (!guards) continue;
    const refusal = (cause: string): Refusal =>
      new Refusal('invalid', `${printable(name)} cannot be restored or saved: ${cause}`);
    if (real === undefined) throw refusal("a link leads it out of the wall's folder.");
    const isAllowed = files.has(name) ? mayBeWritten : isOrdinary;
    if (![name, real].every(isAllowed) && !guards.inUse.files.includes(join(folder, name)))
      throw refusal('only profiles, tables, LUTs, pictures and videos are, and none hidden.');
  }
}

/** Reads a new wall together with its new files, while the wall's folder stays as it is. */
export function checkNewWall(
  file: string,
  next: NewWall,
  guards: Guards | undefined,
  scratch: () => string,
): CheckedWall {
  const { supply, mayLack, isIdleOptional } = next;
  const text = decodeText(next.profile);
  if (!supply) return { wall: compileGuarded(file, text, guards, { isIdleOptional }), files: new Map(), folders: [] };
  const staging = new Staging(file, scratch(), supply);
  let mistakes: ProfileError | undefined;
  try {
    staging.read(() => compileGuarded(file, text, guards, { staging, isIdleOptional }));
  } catch (error) {
    if (!(error instanceof ProfileError)) throw error;
    mistakes = error;
  }
  const lacking = mayLack ? [...staging.lacking].filter((name) => !mayLack.includes(name)) : [];
  const missing = lacking.map((name) => ({
    file: basename(file),
    line: 1,
    column: 1,
    message: `the wall names ${name}, and the backup lacks it`,
  }));
  if (mistakes || missing.length > 0) throw new ProfileError([...missing, ...(mistakes?.problems ?? [])]);
  refuseNames(file, staging, guards);
  return { files: staging.files, folders: [...staging.folders] };
}
