import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where `.ci/run` puts the programs that come from conda-forge. `EWD_TOOLS` moves it. */
const TOOLS =
  process.env.EWD_TOOLS || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ewd-bridge/tools');

/** The path of a file or folder among those programs, or undefined where a test must skip. */
export const tool = (path) => (existsSync(join(TOOLS, path)) ? join(TOOLS, path) : undefined);
