import { basename, dirname } from 'node:path';
import { channelsPerPixel } from '../../wall/channels.js';
import { Definitions } from './definitions.js';
import { chooseGroup, readGroup } from './group.js';
import { findModules } from './modules.js';
import type { XmlElement } from './read-xml.js';
import { uprightInRows, type ImportJob, type PlacedShow } from './reader.js';
import { numberUniverses } from './universes.js';

/** A fixture group in a QLC+ workspace, channel for channel. */
export function readWorkspace(file: string, root: XmlElement, { options, panel, warnings }: ImportJob): PlacedShow {
  const engine = root.first('Engine');
  if (!engine) throw root.error('this is not a QLC+ workspace. Give the .qxw file that QLC+ saves.');
  const definitions = new Definitions(dirname(file), panel);
  const group = readGroup(engine, chooseGroup(engine, options.group), definitions, warnings);
  const label = `group "${group.name}"`;
  const error = (message: string): Error => group.element.error(message);
  const modules = findModules({ ...group, label, error, part: 'head', cure: 'Complete the group in QLC+' }, panel);
  const { channels, ...wires } = numberUniverses(engine, group, warnings);
  const isDirect = group.isDirect && channelsPerPixel('direct', panel.layers.length) === group.channelsPerPixel;
  return {
    ...group,
    source: `${label} of ${basename(file)}`,
    modules,
    channels,
    mode: isDirect ? 'direct' : group.mode,
    wires,
    assumptions: uprightInRows('A workspace'),
    inputs: definitions.files,
    splitPixelError: (cell) =>
      error(
        `${label} needs a map, which keeps a pixel within one universe, but the one at ${cell} is split between two. In QLC+, add the panel again without crossing universes.`,
      ),
  };
}
