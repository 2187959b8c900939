import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { attempt } from '../common/attempt.js';
import { namesIn } from '../files/disk.js';
import { MEGABYTE } from '../files/read.js';
import type { EpaperHistory } from './history.js';
import { decodeState, type State } from './state-format.js';

const MAX_STATE_BYTES = 400 * MEGABYTE;

/** A hidden file beside the state, which shows that there was one. */
export const markerOf = (path: string): string => join(dirname(path), `.${basename(path)}.used`);

/** The paths of a folder's state files, with those that are missing but have a marker. */
export function statePathsIn(folder: string): string[] {
  const names = namesIn(folder).map((name) => /^\.(.+)\.used$/.exec(name)?.[1] ?? name);
  const isState = (name: string): boolean => name.endsWith('.json') && !name.endsWith('-remembered.json');
  return [...new Set(names)].filter(isState).map((name) => join(folder, name));
}

export function readState(path: string): State {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MAX_STATE_BYTES) throw new Error('it is not a state file');
  return decodeState(readFileSync(path, 'utf8'));
}

export const readOrNothing = (path: string): EpaperHistory[] => attempt(() => readState(path).histories) ?? [];
