import { basename, dirname, extname, isAbsolute, join, relative, sep } from 'node:path';
import { Document, isMap, isSeq } from 'yaml';
import { counted, printable } from '../../common/text.js';
import type { Panel } from '../../model/panel.js';
import { UNIVERSE_SIZE, type Placement } from '../../model/wall.js';
import { bundledNames } from '../../profile/locate.js';
import { loadPanelProfile } from '../../profile/panel.js';
import { channelsPerPixel, splitChannel } from '../../pipeline/wall/channels.js';
import { wallSize } from '../../pipeline/wall/geometry.js';
import type { OwnPatch } from '../../pipeline/wall/layouts.js';
import { NO_PIXEL } from '../fixtures.js';
import { Definitions } from './definitions.js';
import { chooseGroup, readGroup, type Group } from './group.js';
import { fitLayout } from './layout.js';
import { findModules } from './modules.js';
import { readXml } from './read-xml.js';
import { numberUniverses } from './universes.js';

export const DEFAULT_PANEL = 'ewd-cmy';
const MAX_NAME_LENGTH = 200;

export interface ImportOptions {
  /** Where the profile will be saved: the paths in it are relative to this. JSON if it ends in `.json`. */
  readonly out: string;
  /** A fixture group's name or ID. Needed when the workspace has several. */
  readonly group?: string;
  /** A bundled panel's name, or a path. */
  readonly panel?: string;
}

export interface WallImport {
  /** The profile, then its map if it needs one. Nothing has been written. */
  readonly files: { readonly path: string; readonly data: string }[];
  /** Every file that was read. */
  readonly inputs: string[];
  readonly summary: string;
  /** What a workspace does not say, and was assumed. */
  readonly assumption: string;
  readonly warnings: string[];
}

function panelReference(panel: string, file: string, out: string): string {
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

function mapText({ element, name, width, channelsPerPixel }: Group, channels: Int32Array): string {
  const lines = ['x,y,universe,channel'];
  for (const [cell, absolute] of channels.entries()) {
    if (absolute === NO_PIXEL) continue;
    const [x, y] = [cell % width, Math.floor(cell / width)];
    const { universe, channel } = splitChannel(absolute);
    if (channel + channelsPerPixel - 1 > UNIVERSE_SIZE) {
      throw element.error(
        `group "${name}" needs a map, which keeps a pixel within one universe, but the one at ${x},${y} is split between two. In QLC+, add the panel again without crossing universes.`,
      );
    }
    lines.push(`${x},${y},${universe},${channel}`);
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

/** A wall profile that matches a fixture group in a QLC+ workspace, channel for channel. */
export function importWorkspace(file: string, options: ImportOptions): WallImport {
  const { out, panel: panelName = DEFAULT_PANEL } = options;
  const root = readXml(file);
  const engine = root.name === 'Workspace' ? root.first('Engine') : undefined;
  if (!engine) {
    const what = root.name === 'FixtureDefinition' ? 'a fixture definition, not a workspace' : 'not a QLC+ workspace';
    throw root.error(`this is ${what}. Give the .qxw file that QLC+ saves.`);
  }
  const { panel, files: panelFiles } = loadPanelProfile(panelName);
  const warnings = new Set<string>();
  const definitions = new Definitions(dirname(file));
  const group = readGroup(engine, chooseGroup(engine, options.group), definitions, warnings);
  const modules = findModules(group, panel);
  const { channels, ...wires } = numberUniverses(engine, group, warnings);

  const layout = fitLayout({ ...group, channels, modules, moduleSize: panel });
  const mapName = `${basename(out, extname(out))}-map.csv`;
  const maps = layout ? [] : [{ path: join(dirname(out), mapName), data: mapText(group, channels) }];
  const isDirect = group.isDirect && channelsPerPixel('direct', panel.layers.length) === group.channelsPerPixel;
  const patch = {
    mode: isDirect ? 'direct' : group.mode,
    ...(group.colourOrder !== 'rgb' && { colourOrder: group.colourOrder }),
    ...(layout?.keys ?? { layout: 'map', map: mapName }),
    ...wires,
  };
  const name = group.name.slice(0, MAX_NAME_LENGTH).replace(/\p{Cs}$/u, '');
  const profile = {
    version: 1,
    ...(name !== '' && { name }),
    panel: panelReference(panelName, panelFiles[0]!, out),
    ...shapeKeys(modules, panel, layout?.ownPatches),
    patch,
  };

  if (modules.some(({ rotate }) => rotate !== 0))
    warnings.add(
      'Some fixtures lie on their side, and are given rotate: 90. Change it to 270 where they are turned the other way.',
    );
  const { width, height } = wallSize(modules, panel);
  const source = `group "${name}" of ${basename(file)}`;
  const assumption = [
    'A workspace holds no module addresses or mounting, so the modules are assumed upright, addressed in rows from the top left.',
    'If yours differ, edit the profile.',
  ];
  return {
    files: [{ path: out, data: profileText(profile, out, [`Imported from ${source}.`, ...assumption]) }, ...maps],
    inputs: [file, ...definitions.files, ...panelFiles],
    summary: `${width}x${height} pixels in ${counted(modules.length, 'module')}, ${patch.mode} mode, ${patch.layout} layout, from ${source}`,
    assumption: assumption.join(' '),
    warnings: [...warnings],
  };
}
