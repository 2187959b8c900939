import type { Command } from 'commander';
import { fromTopLeft } from '../../commission/photo/arrange.js';
import type { Located } from '../../commission/photo/findings.js';
import { join, NOT_JOINED } from '../../commission/photo/join.js';
import { locate } from '../../commission/photo/locate.js';
import { readPhoto } from '../../commission/photo/read-photo.js';
import { ADVICE } from '../../commission/photo/shortfall.js';
import { wallWithPlaces } from '../../commission/photo/write-places.js';
import { InputError } from '../../common/errors.js';
import { namedModules } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import { MAX_PICTURE_BYTES } from '../../files/pictures/read.js';
import { readInputFile } from '../../files/read.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import type { Placement, Wall } from '../../model/wall.js';
import { loadWall } from '../../profile/wall.js';
import { requireRoomForCode } from '../../wall/codes.js';
import { byPosition } from '../../wall/geometry.js';
import { aligned, print, printJson, say } from '../print.js';

interface Options {
  readonly out?: string;
  readonly json?: true;
}

interface Photo extends Located {
  readonly path: string;
}

/** Starts from the photo that placed most, and adds the others in whatever order lets each share a module. */
function joinAll({ panel }: Wall, photos: readonly Photo[]): Placement[] {
  const waiting = photos
    .filter(({ modules }) => modules.length > 0)
    .sort((a, b) => b.modules.length - a.modules.length);
  let known: Placement[] = [];
  for (let at = 0; at < waiting.length; at++) {
    const { path, modules } = waiting[at]!;
    const joined = join(panel, known, modules);
    if (joined === 'disagrees')
      throw new InputError(`${path}: it does not agree with the other photos. Are they all upright, and of this wall?`);
    if (joined === 'apart') continue;
    known = joined;
    waiting.splice(at, 1);
    at = -1;
  }
  for (const { path } of waiting) say(`${path}: not used. ${NOT_JOINED.apart}`);
  return fromTopLeft(known);
}

function table(modules: readonly Placement[]): string {
  const rows = modules
    .toSorted(byPosition)
    .map(({ address, x, y, rotate, flip }) => [address, x, y, rotate, flip ? 'yes' : 'no']);
  return aligned([['Address', 'X', 'Y', 'Rotate', 'Flip'], ...rows]);
}

function run(name: string, paths: string[], { out, json }: Options): void {
  if (json && out === STANDARD_OUTPUT) throw new InputError('With --json, --out needs the name of a file.');
  const wall = loadWall(name);
  requireRoomForCode(wall.panel);
  const addresses = wall.modules.map(({ address }) => address);
  const photos = paths.map((path): Photo => {
    const picture = readPhoto(path, readInputFile(path, MAX_PICTURE_BYTES));
    return { ...locate(picture, { panel: wall.panel, addresses }), path };
  });
  const modules = joinAll(wall, photos);
  const placed = new Set(modules.map(({ address }) => address));
  const unsure = addresses.filter((address) => !placed.has(address));
  const advice = photos.flatMap(({ path, shortfall }) => (shortfall ? `${path}: ${ADVICE[shortfall]}` : []));
  if (json) printJson({ modules, unsure });
  if (modules.length === 0) throw new InputError(['No module was placed.', ...advice].join('\n'));
  if (!json && out !== STANDARD_OUTPUT) print(table(modules));
  say(`Placed ${modules.length.toLocaleString('en')} of ${counted(addresses.length, 'module')}.`);
  if (unsure.length > 0) say([`Unsure of ${namedModules(unsure)}.`, ...advice].join('\n'));
  if (out === undefined) return;
  writeWholeFiles([{ path: out, data: wallWithPlaces(wall, modules, out) }], [...wall.files, ...paths]);
  if (unsure.length > 0)
    say(
      'Those are written as empty places, and stay dark. Add another photo, or press "Look for more modules" in "ewd-bridge setup".',
    );
}

export function define(command: Command): void {
  command
    .description('find where each module hangs, from a photo of the pattern "codes"')
    .argument('<wall>', "a wall profile, which gives the modules' addresses and panel")
    .argument('<photo...>', 'a JPEG or PNG, taken upright from the front; more photos add to it')
    .option('--out <file>', 'write the wall with the places that were found, or - for standard output')
    .option('--json', 'print the modules, and those that are unsure, as JSON')
    .action(run);
}
