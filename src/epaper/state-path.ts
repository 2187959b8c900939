import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { isAbsolute, join, parse, resolve } from 'node:path';
import { packagePath } from '../common/package.js';
import type { Wall } from '../model/wall.js';
import { destinationName } from '../output/targets/destination.js';

function userStateFolder(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_STATE_HOME !== undefined && isAbsolute(XDG_STATE_HOME)) return XDG_STATE_HOME;
  if (process.platform === 'win32') return LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Application Support' : '.local/state');
}

/** The folder for the `state` option; undefined if nothing is to be kept. */
export function stateFolder(option: string | true | undefined): string | undefined {
  if (typeof option === 'string') return resolve(option);
  // systemd joins several with colons.
  const given = process.env.STATE_DIRECTORY?.split(process.platform === 'win32' ? ';' : ':')[0];
  if (given !== undefined && given !== '') return resolve(given);
  return option && join(userStateFolder(), 'ewd-bridge');
}

export const shortHash = (...parts: string[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 10);

/** Tells a state folder from those of other computers, which often have the same path, and even the same host name. */
export function ledgerId(option: string | true | undefined): bigint {
  let machine = '';
  try {
    machine = readFileSync('/etc/machine-id', 'latin1');
  } catch {
    // Only Linux has one.
  }
  return BigInt(`0x${shortHash(machine, hostname(), stateFolder(option ?? true)!)}`) + 1n;
}

export const destinationsOf = ({ outputs }: Wall): string[] =>
  outputs.map(({ target }) => destinationName(target)).sort();

/** A wall is known by where its profile is. A bundled profile is any number of walls, so there its boards count. */
export function stateName(wall: Wall): string {
  const [file = wall.name] = wall.files;
  const { name } = parse(file);
  let path = resolve(file);
  try {
    path = realpathSync(file);
  } catch {
    // A profile that was given as text has a name but no file.
  }
  const isBundled = path.startsWith(packagePath('profiles/'));
  const readable = (isBundled ? name : parse(path).name).replace(/[^\w-]+/g, '_').slice(0, 40);
  return `${readable}-${isBundled ? shortHash(name, ...destinationsOf(wall)) : shortHash(path)}`;
}
