// What a profile that comes over the network may not do. Whatever the wall's own file already does stays allowed.
import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { isPanelTarget, type Target } from '../model/target.js';
import type { Wall } from '../model/wall.js';
import { isBundled, pathFrom } from '../profile/locate.js';
import { ProfileError, ProfileSource, type Problem } from '../profile/source.js';
import { loadWallToRun, readWall } from '../profile/wall.js';
import { nameWithin, realPlace } from './folder.js';
import { panelRefusal } from './panel-guard.js';

/** The files and outputs that the wall had when it was last loaded or saved. A save may go on using them. */
export interface InUse {
  readonly files: readonly string[];
  readonly targets: readonly Target[];
}

/** Files that are not in the wall's folder yet, and are read from a temporary folder. */
export interface Staging {
  /** For a folder within the temporary one, the same folder within the wall's. Any other is returned as it is. */
  realFolder(folder: string): string;
  /** Where the new content of a file is, by its name in the wall's folder. */
  find(name: string): string | undefined;
}

const BY_HAND = "To do that, edit the file on the bridge's computer.";
const SERIAL_PORT = /^\/dev\/(tty[A-Za-z.]|cu\.|pts\/|rfcomm|null$)/;
const WINDOWS_SERIAL_PORT = /^(\\\\\.\\)?COM\d+$/i;

/** Not an InputError, so that it ends the reading of a profile at once. */
class RefusedFile extends Error {
  constructor(readonly written: string) {
    super();
  }
}

function isSerialPort(path: string): boolean {
  if (process.platform === 'win32') return WINDOWS_SERIAL_PORT.test(path);
  const place = realPlace(path);
  return SERIAL_PORT.test(place) && statSync(place, { throwIfNoEntry: false })?.isCharacterDevice() === true;
}

/** Undefined for a target on the network. */
function placeOf(target: Target): string | undefined {
  if (target.kind === 'stdout') return target.kind;
  if (target.kind === 'spi') return `spi ${realPlace(target.path)} ${target.chip ? realPlace(target.chip) : ''}`;
  if (target.kind === 'it8951') return `it8951 ${realPlace(target.path)}`;
  return 'path' in target ? `${target.kind === 'file' ? 'file' : 'port'} ${realPlace(target.path)}` : undefined;
}

function outputRefusal(target: Target): string | undefined {
  if (target.kind === 'file' || target.kind === 'stdout')
    return `a save cannot add a file as an output, and "${target.text}" is one. ${BY_HAND}`;
  if (isPanelTarget(target)) return panelRefusal(target);
  if (!('path' in target) || isSerialPort(target.path)) return undefined;
  return `${target.path} is not a serial device on the bridge's computer. Plug the board in, and check the name.`;
}

function refusedFileProblem(file: string, text: string, written: string): Problem {
  const lines = text.slice(0, Math.max(0, text.indexOf(written))).split('\n');
  const message = `a save cannot name "${written}", which is outside the wall's folder. Copy it into that folder.`;
  return { file, line: lines.length, column: lines.at(-1)!.length + 1, message };
}

/** The saved file may have been edited by hand since it was loaded, so it is read too, but only if it matters. */
function alreadyInUse(file: string, inUse: InUse): (place: string) => boolean {
  const placesOf = ({ files, targets }: InUse): Set<string | undefined> =>
    new Set([...files.map((path) => realPlace(path)), ...targets.map(placeOf)]);
  const loaded = placesOf(inUse);
  let onDisk: Set<string | undefined> | undefined;
  const readDisk = (): InUse => {
    try {
      const { files, outputs } = loadWallToRun(resolve(file));
      return { files, targets: outputs.map(({ target }) => target) };
    } catch (error) {
      if (error instanceof InputError) return inUse;
      throw error;
    }
  };
  return (place) => loaded.has(place) || (onDisk ??= placesOf(readDisk())).has(place);
}

/** Reads `text` as if it were saved at `file`. Throws a ProfileError for a mistake, or for what a save may not do. */
export function compileGuarded(
  file: string,
  text: string,
  inUse: InUse,
  { staging, isIdleOptional }: { staging?: Staging; isIdleOptional?: boolean } = {},
): Wall {
  const isAllowed = alreadyInUse(file, inUse);
  const findFile = (folder: string, written: string): string => {
    const path = pathFrom(staging?.realFolder(folder) ?? folder, written);
    const name = nameWithin(dirname(file), path);
    if (name !== undefined) return staging?.find(name) ?? path;
    const place = realPlace(path);
    if (isBundled(place) || isAllowed(place)) return path;
    throw new RefusedFile(written);
  };
  let wall: Wall;
  try {
    wall = readWall(file, { text, findFile, isIdleOptional });
  } catch (error) {
    throw error instanceof RefusedFile ? new ProfileError([refusedFileProblem(file, text, error.written)]) : error;
  }

  const problems: Problem[] = [];
  let source: ProfileSource | undefined;
  for (const [index, { target }] of wall.outputs.entries()) {
    const refusal = outputRefusal(target);
    if (refusal === undefined || isAllowed(placeOf(target)!)) continue;
    (source ??= new ProfileSource(file, problems, text)).report(['outputs', index, 'to'], refusal);
  }
  if (problems.length > 0) throw new ProfileError(problems);
  return wall;
}
