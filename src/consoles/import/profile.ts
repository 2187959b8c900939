import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { Document, isMap, isSeq } from 'yaml';
import { InputError } from '../../common/errors.js';
import { counted, printable } from '../../common/text.js';
import { MEGABYTE } from '../../files/read.js';
import type { Panel } from '../../model/panel.js';
import { UNIVERSE_SIZE, type Placement } from '../../model/wall.js';
import { channelsPerPixel, splitChannel } from '../../wall/channels.js';
import { wallSize } from '../../wall/geometry.js';
import type { OwnPatch } from '../../wall/layouts.js';
import { bundledNames } from '../../profile/locate.js';
import { MAX_MAP_BYTES } from '../../profile/pixel-map.js';
import { NO_PIXEL } from '../fixtures.js';
import { fitLayout } from './layout.js';
import type { ImportJob, PlacedShow } from './reader.js';

const MAX_NAME_LENGTH = 200;

export interface WrittenProfile {
  /** The profile, then its map if it needs one. Nothing has been written. */
  readonly files: { readonly path: string; readonly data: string }[];
  readonly summary: string;
}

/** How the profile at `out` names the panel that the user gave as `panel`, and that was found in `file`. */
export function panelReference(panel: string, file: string, out: string): string {
  const name = panel.trim().toLowerCase();
  if (bundledNames('panel').includes(name)) return name;
  const path = relative(dirname(out), file).replaceAll(sep, '/');
  return isAbsolute(path) || path.startsWith('../') ? path : `./${path}`;
}

function shapeKeys(modules: readonly Placement[], panel: Panel, ownPatches?: readonly OwnPatch[]): object {
  const { width, height } = wallSize(modules, panel);
  const isFull = modules.length * panel.width * panel.height === width * height;
  if (isFull && !ownPatches && modules.every(({ rotate }) => rotate === 0))
    return { grid: { columns: width / panel.width, rows: height / panel.height } };
  return {
    modules: modules.map(({ address, x, y, rotate }) => ({
      address,
      x,
      y,
      ...(rotate && { rotate }),
      ...ownPatches?.[address],
    })),
  };
}

const splitsAPixel = ({ channels, channelsPerPixel }: PlacedShow): boolean =>
  channels.some((channel) => (channel % UNIVERSE_SIZE) + channelsPerPixel > UNIVERSE_SIZE);

function mapText(show: PlacedShow): string {
  const { width, channels, channelsPerPixel } = show;
  const lines = ['x,y,universe,channel'];
  let bytes = lines[0]!.length + 1;
  for (const [cell, absolute] of channels.entries()) {
    if (absolute === NO_PIXEL) continue;
    const [x, y] = [cell % width, Math.floor(cell / width)];
    const { universe, channel } = splitChannel(absolute);
    if (channel + channelsPerPixel - 1 > UNIVERSE_SIZE && show.splitPixelError) throw show.splitPixelError(`${x},${y}`);
    const line = `${x},${y},${universe},${channel}`;
    if ((bytes += line.length + 1) > MAX_MAP_BYTES)
      throw new InputError(
        `The ${show.source} needs a map, which would be larger than the limit of ${MAX_MAP_BYTES / MEGABYTE} MB. Wire it in rows from the top left, or module by module, which needs no map.`,
      );
    lines.push(line);
  }
  return `${lines.join('\n')}\n`;
}

function profileText(profile: object, out: string, comments: readonly string[]): string {
  if (extname(out).toLowerCase() === '.json') return `${JSON.stringify(profile, undefined, 2)}\n`;
  const document = new Document(profile);
  document.commentBefore = comments.map((comment) => ` ${printable(comment)}`).join('\n');
  const modules = document.get('modules');
  for (const node of isSeq(modules) ? modules.items : [document.get('grid')]) if (isMap(node)) node.flow = true;
  return document.toString({ lineWidth: 0 });
}

/** The simplest wall profile that gives every pixel of a show its channel. */
export function writeProfile(
  show: PlacedShow,
  { options: { out }, panel }: ImportJob,
  panelKey: string,
): WrittenProfile {
  const { modules, source, input } = show;
  const layout = fitLayout({ ...show, moduleSize: panel });
  const mapName = `${basename(out, extname(out))}-map.csv`;
  const maps = layout ? [] : [{ path: join(dirname(out), mapName), data: mapText(show) }];
  const isDirect = show.isDirect && channelsPerPixel('direct', panel.layers.length) === show.channelsPerPixel;
  const patch = {
    mode: isDirect ? 'direct' : show.mode,
    ...(show.colourOrder !== 'rgb' && { colourOrder: show.colourOrder }),
    ...(layout?.keys ?? {
      layout: 'map',
      map: mapName,
      ...(splitsAPixel(show) && { channelsPerUniverse: UNIVERSE_SIZE }),
    }),
    ...show.wires,
    ...(show.master && { master: show.master }),
    ...(show.control && { control: show.control }),
  };
  const name = show.name.slice(0, MAX_NAME_LENGTH).replace(/\p{Cs}$/u, '');
  const profile = {
    version: 1,
    ...(name !== '' && { name }),
    panel: panelKey,
    ...shapeKeys(modules, panel, layout?.ownPatches),
    patch,
    ...(input && { input }),
  };
  const { width, height } = wallSize(modules, panel);
  return {
    files: [{ path: out, data: profileText(profile, out, [`Imported from ${source}.`, ...show.assumptions]) }, ...maps],
    summary: `${width}x${height} pixels in ${counted(modules.length, 'module')}, ${patch.mode} mode, ${patch.layout} layout, from ${source}`,
  };
}
