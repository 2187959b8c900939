import { basename, dirname } from 'node:path';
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
  const modules = findModules({ ...group, label, part: 'head', cure: 'Complete the group in QLC+' }, panel);
  const { channels, ...wires } = numberUniverses(engine, group, warnings);
  return {
    ...group,
    source: `${label} of ${basename(file)}`,
    modules,
    channels,
    wires,
    assumptions: uprightInRows('A workspace'),
    inputs: definitions.files,
    splitPixelError: (cell) =>
      group.element.error(
        `${label} needs a map, which keeps a pixel within one universe, but the one at ${cell} is split between two. In QLC+, add the panel again without crossing universes.`,
      ),
  };
}
