import { basename, dirname } from 'node:path';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { LAST_SACN_UNIVERSE } from '../../profile/wall-schema.js';
import { splitChannel } from '../../wall/channels.js';
import { CONTROL_MODE } from '../controls.js';
import { NO_PIXEL } from '../fixtures.js';
import { MANUFACTURER } from '../names.js';
import { freeControls, ONLY_CONTROLS } from './controls.js';
import { Definitions } from './definitions.js';
import { chooseGroup, readGroup } from './group.js';
import { findModules } from './modules.js';
import type { XmlElement } from './read-xml.js';
import { uprightInRows, type ImportJob, type PlacedShow } from './reader.js';
import { numberUniverses } from './universes.js';

/** The first channel of the wall's control fixture: the one that is named after its group, or else the only one of the only group. */
function controlStart(engine: XmlElement, controls: readonly XmlElement[], groupName: string): number | undefined {
  const isOnlyOne = controls.length === 1 && engine.all('FixtureGroup').length === 1;
  const fixture = controls.find((each) => isOnlyOne || each.text('Name') === `${groupName} control`);
  return fixture && fixture.whole('Universe', LAST_SACN_UNIVERSE - 1) * UNIVERSE_SIZE + fixture.whole('Address', 511);
}

/** A fixture group in a QLC+ workspace, channel for channel. */
export function readWorkspace(file: string, root: XmlElement, { options, panel, warnings }: ImportJob): PlacedShow {
  const engine = root.first('Engine');
  if (!engine) throw root.error('this is not a QLC+ workspace. Give the .qxw file that QLC+ saves.');
  const controls = engine
    .all('Fixture')
    .filter((each) => each.text('Manufacturer') === MANUFACTURER && each.text('Mode') === CONTROL_MODE);
  if (controls.length > 0 && !engine.first('FixtureGroup')) throw engine.error(`the workspace ${ONLY_CONTROLS}`);
  const definitions = new Definitions(dirname(file), panel);
  const group = readGroup(engine, chooseGroup(engine, options.group), definitions, warnings);
  const label = `group "${group.name}"`;
  const modules = findModules({ ...group, label, part: 'head', cure: 'Complete the group in QLC+' }, panel);
  const { control } = freeControls(group, { control: controlStart(engine, controls, group.name) }, warnings);
  // The fixture's universe is numbered with the pixels', as if it were one more of them.
  const all = new Int32Array(group.channels.length + 1).fill(control ?? NO_PIXEL, -1);
  all.set(group.channels);
  const { channels, ...wires } = numberUniverses(engine, { ...group, channels: all }, warnings);
  return {
    ...group,
    source: `${label} of ${basename(file)}`,
    modules,
    channels: channels.subarray(0, -1),
    ...(control !== undefined && { control: splitChannel(channels.at(-1)!) }),
    wires,
    assumptions: uprightInRows('A workspace'),
    inputs: definitions.files,
    splitPixelError: (cell) =>
      group.element.error(
        `${label} needs a map, which keeps a pixel within one universe, but the one at ${cell} is split between two. In QLC+, add the panel again without crossing universes.`,
      ),
  };
}
