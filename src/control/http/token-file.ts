// The secrets that the bridge makes. They are kept in the state folder, so that a restart locks no phone out.
import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { causeOf, RunError } from '../../common/errors.js';
import { stateFolder, stateName } from '../../epaper/state-path.js';
import type { Wall } from '../../model/wall.js';
import { writeFlushed } from '../../files/disk.js';

const MAX_BYTES = 4096;
const OWNER_ONLY = 0o600;

export interface MadeTokens {
  readonly token: string;
  readonly watchToken: string;
  readonly pageSecret: string;
}

export function newTokens(): MadeTokens {
  const made = (): string => randomBytes(16).toString('base64url');
  return { token: made(), watchToken: made(), pageSecret: randomBytes(16).toString('hex') };
}

/** A wall's tokens do not depend on its boards. */
export function tokenFileOf(wall: Wall, state: string | true): string {
  return join(stateFolder(state)!, `${stateName({ ...wall, outputs: [] })}-tokens.json`);
}

/** Undefined if the file is missing or damaged. */
export function readTokens(file: string): MadeTokens | undefined {
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > MAX_BYTES) return undefined;
    const secret = z.string().regex(/^[\w-]{22,}$/);
    const format = z.object({ version: z.literal(1), token: secret, watchToken: secret, pageSecret: secret });
    return format.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return undefined;
  }
}

export function writeTokens(file: string, tokens: MadeTokens): MadeTokens {
  try {
    writeFlushed(file, `${JSON.stringify({ version: 1, ...tokens })}\n`, OWNER_ONLY);
    return tokens;
  } catch (error) {
    throw new RunError(`${file} cannot be written: ${causeOf(error)}`);
  }
}
