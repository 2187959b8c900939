// What a profile that comes over the network may not do. Whatever the wall's own file already does stays allowed.
import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { partsOf, type Clip } from '../model/clip.js';
import { isPanelTarget, type Target } from '../model/target.js';
import type { Wall } from '../model/wall.js';
import { isBundled, pathFrom } from '../profile/locate.js';
import { ProfileError, ProfileSource, type Problem } from '../profile/source.js';
import { loadWallToRun, readWall } from '../profile/wall.js';
import { nameWithin, realPlace } from './folder.js';
import { panelRefusal } from './panel-guard.js';
import type { Staging } from './staging.js';

/** The files and outputs that the wall had when it was last loaded or saved. A save may go on using them. */
export interface InUse {
  readonly files: readonly string[];
  readonly media?: readonly string[];
  readonly targets: readonly Target[];
  readonly clips?: readonly Clip[];
}

export interface Guards {
  readonly inUse: InUse;
  /** By default a new serial port must be plugged in, which catches a name that is mistyped. */
  readonly outputs?: 'any' | 'unplugged too';
}

const BY_HAND = 'To do that, edit the file or run "ewd-bridge restore" on the bridge\'s computer.';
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

/** The cameras and screens that a clip reads. */
const devicesOf = (clip: Clip): string[] =>
  partsOf(clip).flatMap((part) => (part.kind === 'feed' && part.device ? `feed ${part.device} ${part.address}` : []));

function outputRefusal(target: Target, { outputs }: Guards): string | undefined {
  if (outputs === 'any') return undefined;
  if (target.kind === 'file' || target.kind === 'stdout')
    return `a save cannot add a file as an output, and "${target.text}" is one. ${BY_HAND}`;
  if (isPanelTarget(target)) return panelRefusal(target, outputs === 'unplugged too');
  if (!('path' in target) || isSerialPort(target.path)) return undefined;
  if (outputs === 'unplugged too' && !existsSync(target.path)) return undefined;
  return `${target.path} is not a serial device on the bridge's computer. Plug the board in, and check the name.`;
}

function refusedFileProblem(file: string, text: string, written: string): Problem {
  const lines = text.slice(0, Math.max(0, text.indexOf(written))).split('\n');
  const message = `a save cannot name "${written}", which is outside the wall's folder. Copy it into that folder.`;
  return { file, line: lines.length, column: lines.at(-1)!.length + 1, message };
}

/** The saved file may have been edited by hand since it was loaded, so it is read too, but only if it matters. */
function alreadyInUse(file: string, inUse: InUse): (place: string) => boolean {
  const placesOf = ({ files, media = [], targets, clips = [] }: InUse): Set<string | undefined> =>
    new Set([
      ...[...files, ...media].map((path) => realPlace(path)),
      ...targets.map(placeOf),
      ...clips.flatMap(devicesOf),
    ]);
  const loaded = placesOf(inUse);
  let onDisk: Set<string | undefined> | undefined;
  const readDisk = (): InUse => {
    try {
      const { files, media, clips, outputs } = loadWallToRun(resolve(file));
      return { files, media, clips, targets: outputs.map(({ target }) => target) };
    } catch (error) {
      if (error instanceof InputError) return inUse;
      throw error;
    }
  };
  return (place) => loaded.has(place) || (onDisk ??= placesOf(readDisk())).has(place);
}

/** Reads `text` as if it were saved at `file`. Throws a ProfileError for a mistake, or for what `guards` forbid. */
export function compileGuarded(
  file: string,
  text: string,
  guards: Guards | undefined,
  { staging, isIdleOptional }: { staging?: Staging; isIdleOptional?: boolean } = {},
): Wall {
  const isAllowed = guards ? alreadyInUse(file, guards.inUse) : () => true;
  const findFile = (folder: string, written: string): string => {
    const path = pathFrom(staging?.ownPath(folder) ?? folder, written);
    const isOutside = nameWithin(dirname(file), path) === undefined;
    if (isOutside && !isBundled(realPlace(path)) && !isAllowed(realPlace(path))) throw new RefusedFile(written);
    return staging?.find(path) ?? path;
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
    const refusal = guards && outputRefusal(target, guards);
    if (refusal === undefined || isAllowed(placeOf(target)!)) continue;
    (source ??= new ProfileSource(file, problems, text)).report(['outputs', index, 'to'], refusal);
  }
  for (const { name } of wall.clips.filter((clip) => !devicesOf(clip).every(isAllowed))) {
    const refusal = `a save cannot add a camera or a screen of the bridge's computer as a feed. ${BY_HAND}`;
    (source ??= new ProfileSource(file, problems, text)).report(['clips', name], refusal);
  }
  if (problems.length > 0) throw new ProfileError(problems);
  return wall;
}
