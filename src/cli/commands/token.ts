import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { newTokens, readTokens, tokenFileOf, writeTokens } from '../../control/http/token-file.js';
import { madeWatchToken } from '../../control/http/tokens.js';
import { DEFAULT_WALL } from '../../profile/locate.js';
import { loadWallToRun } from '../../profile/wall.js';
import { print, say } from '../print.js';

function showTokens(wall: string, { renew, state }: { renew?: boolean; state?: string }): void {
  const file = tokenFileOf(loadWallToRun(wall), state ?? true);
  const kept = readTokens(file);
  // Tokens in another folder than the bridge's would look renewed, and lock nobody out.
  if (!kept)
    throw new InputError(
      `No token is kept in ${file}. The bridge makes one when it first needs one. If it has another state folder, name that with --state.`,
    );
  const made = renew ? writeTokens(file, { ...newTokens(), pageSecret: kept.pageSecret }) : kept;
  print(`Token: ${made.token}\nTo watch only: ${madeWatchToken(made, process.env.EWD_TOKEN)}`);
  if (renew) say('The old ones no longer work. A token that is set in EWD_TOKEN or EWD_WATCH_TOKEN has not changed.');
}

export function define(command: Command): void {
  command
    .description("print the tokens that the bridge has made for a wall's monitor")
    .argument('[wall]', 'a wall profile, or the name of a bundled one', DEFAULT_WALL)
    .option('--renew', 'make new ones, which a running bridge takes up at once')
    .option('--state <folder>', "the bridge's state folder, if it is not the usual one")
    .action(showTokens);
}
