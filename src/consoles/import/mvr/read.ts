import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../common/errors.js';
import { counted } from '../../../common/text.js';
import { readInputFile } from '../../../files/read.js';
import type { Zip } from '../../../files/zip.js';
import type { Panel } from '../../../model/panel.js';
import { MAX_PIXELS } from '../../../model/wall.js';
import { splitChannel } from '../../../wall/channels.js';
import { DIRECT_MODE_NAME } from '../../fixture-type.js';
import { NO_PIXEL } from '../../fixtures.js';
import { SCENE_FILE } from '../../mvr.js';
import { firstThatWorks } from '../attempts.js';
import { findClash } from '../clash.js';
import { freeControls } from '../controls.js';
import { findModules } from '../modules.js';
import { MAX_XML_BYTES, readXml, type XmlElement } from '../read-xml.js';
import { uprightInRows, type ImportJob, type PixelChannels, type PlacedShow } from '../reader.js';
import { describedPixels } from './described.js';
import type { PatchedFixture, ScenePixels } from './pixels.js';
import {
  addressOf,
  chooseFixtures,
  hasNoPixels,
  isControl,
  isMaster,
  labelOf,
  readFixtures,
  type SceneFixture,
} from './scene.js';
import { placeholderPixels } from './placeholders.js';
import { describer, filesOf, type FileFinder } from './types.js';
import { numberUniverses } from './universes.js';

type PlacedPixels = ScenePixels & PixelChannels;

const PANEL_CURE =
  "If they are the wall's modules, name their panel with --panel. If not, choose the wall with --group.";

function placePixels(fixtures: readonly PatchedFixture[], pixels: ScenePixels, panel: Panel): PlacedPixels {
  const { element } = fixtures[0]!;
  const pair = (a: number, b: number): string => `fixtures ${labelOf(fixtures[a]!)} and ${labelOf(fixtures[b]!)}`;
  let [width, height] = [0, 0];
  pixels.walk((_, x, y) => {
    width = Math.max(width, x + 1);
    height = Math.max(height, y + 1);
  });
  if (!(width * height <= MAX_PIXELS))
    throw element.error(
      `the fixtures spread over more than the limit of ${counted(MAX_PIXELS, 'pixel')}. ${PANEL_CURE}`,
    );
  const channels = new Int32Array(width * height).fill(NO_PIXEL);
  const fixtureOf = channels.slice();
  pixels.walk((fixture, x, y, channel) => {
    const other = fixtureOf[y * width + x]!;
    if (other !== NO_PIXEL)
      throw fixtures[fixture]!.element.error(
        `${pair(other, fixture)} have pixels in the same place. Give each its own place in the scene, or choose the wall with --group.`,
      );
    fixtureOf[y * width + x] = fixture;
    channels[y * width + x] = channel;
  });
  const clash = findClash(channels, pixels.format.length);
  if (clash) {
    const { universe, channel } = splitChannel(clash.channel);
    const [a, b] = [fixtureOf[clash.cells[0]]!, fixtureOf[clash.cells[1]]!];
    throw fixtures[b]!.element.error(
      `${pair(a, b)} would share channel ${channel} of universe ${universe}. ${[...pixels.assumptions, PANEL_CURE].join(' ')}`,
    );
  }
  const cure = 'Choose the whole wall, and no more, with --group';
  const modules = findModules({ width, height, fixtureOf, label: 'the wall', part: 'pixel', cure, element }, panel);
  return { ...pixels, width, channels, channelsPerPixel: pixels.format.length, modules };
}

function refuseSharedAddresses(fixtures: readonly PatchedFixture[]): void {
  const holders = new Map<number, PatchedFixture>();
  for (const fixture of fixtures) {
    const other = holders.get(fixture.address);
    const { universe, channel } = splitChannel(fixture.address);
    if (other)
      throw fixture.element.error(
        `fixtures ${labelOf(other)} and ${labelOf(fixture)} are both patched at ${universe}.${channel}. Give each its own address, or choose the wall with --group.`,
      );
    holders.set(fixture.address, fixture);
  }
}

/** Places pixels as the GDTFs describe them. Failing that, each fixture is taken for one module, if it could be one. */
function placeFixtures(fixtures: readonly PatchedFixture[], panel: Panel): PlacedPixels {
  const counts = fixtures.map(({ description }) => description?.pixels.length ?? 0);
  const areDescribed = !counts.includes(0);
  const mayBeModules = fixtures.every(
    ({ isOwn }, at) => isOwn || counts[at]! <= 1 || counts[at] === panel.width * panel.height,
  );
  if (!areDescribed && !mayBeModules) {
    const placeholder = fixtures[counts.indexOf(0)]!;
    throw placeholder.element.error(
      `fixture ${labelOf(placeholder)} has no pixels, and others have. Choose the wall's fixture type with --group.`,
    );
  }
  refuseSharedAddresses(fixtures);
  const asDescribed = (): PlacedPixels => {
    const pixels = describedPixels(fixtures, panel);
    return firstThatWorks([false, true].map((withoutGaps) => () => placePixels(fixtures, pixels(withoutGaps), panel)));
  };
  const asModules = (): PlacedPixels => placePixels(fixtures, placeholderPixels(fixtures, panel), panel);
  return firstThatWorks([...(areDescribed ? [asDescribed] : []), ...(mayBeModules ? [asModules] : [])]);
}

function patchedFixtures(fixtures: readonly SceneFixture[], find: FileFinder, warnings: Set<string>): PatchedFixture[] {
  const describe = describer(find, warnings);
  const patched = fixtures.flatMap((fixture) => {
    const address = addressOf(fixture);
    return address === undefined ? [] : { ...fixture, address, description: describe(fixture) };
  });
  const unpatched = fixtures.find((fixture) => addressOf(fixture) === undefined);
  if (!unpatched) return patched;
  if (patched.length === 0)
    throw unpatched.element.error(
      `the fixtures are not patched: ${labelOf(unpatched)} and the rest have address 0, or none. Patch them, and export the scene again.`,
    );
  warnings.add(
    `The wall leaves out ${counted(fixtures.length - patched.length, 'fixture')} with no address, starting with ${labelOf(unpatched)}.`,
  );
  return patched;
}

function readScene(
  file: string,
  root: XmlElement,
  find: FileFinder,
  { options, panel, warnings }: ImportJob,
): PlacedShow {
  const chosen = chooseFixtures(root, readFixtures(root), options.group);
  const lit = chosen.filter((fixture) => !hasNoPixels(fixture));
  const fixtures = patchedFixtures(lit, find, warnings);
  const placed = placeFixtures(fixtures, panel);
  if (placed.format.hasOthers)
    warnings.add('The pixels have other channels too, such as white or a dimmer. The wall ignores those.');
  for (const warning of placed.warnings) warnings.add(warning);
  const { mode, colourOrder, length } = placed.format;
  const [master, control] = [chosen.find(isMaster), chosen.find(isControl)].map((each) => each && addressOf(each));
  const numbering = numberUniverses(root, placed.channels, length, freeControls(placed, { master, control }, warnings));
  const { isOwn, modeName, holders } = fixtures[0]!;
  return {
    ...placed,
    ...numbering,
    name: holders.find((holder) => holder.toLowerCase() === options.group?.toLowerCase()) ?? holders[0]!,
    source: `${counted(fixtures.length, 'fixture')} of ${basename(file)}`,
    mode,
    isDirect: isOwn && modeName === DIRECT_MODE_NAME,
    colourOrder,
    assumptions: [...placed.assumptions, ...numbering.assumptions, ...uprightInRows('A scene')],
    inputs: [],
  };
}

export function readMvr(zip: Zip, job: ImportJob): PlacedShow {
  const find = filesOf(zip);
  const scene = find(SCENE_FILE, MAX_XML_BYTES);
  if (scene) return readScene(zip.name, readXml(`${zip.name}/${SCENE_FILE}`, scene), find, job);
  const problem = zip.members.some(({ name }) => name === 'description.xml')
    ? 'a GDTF fixture type, which holds no places or addresses. Give an MVR scene that uses it.'
    : `a zip archive with no ${SCENE_FILE}, so not an MVR scene. If it holds another kind of show, unpack it first.`;
  throw new InputError(`${zip.name}: it is ${problem}`);
}

/** The description of a scene that has been unpacked, with any fixture types beside it. */
export function readLooseScene(file: string, root: XmlElement, job: ImportJob): PlacedShow {
  const inputs: string[] = [];
  const find: FileFinder = (name, limit) => {
    const path = join(dirname(file), basename(name));
    if (!existsSync(path)) return undefined;
    inputs.push(path);
    return readInputFile(path, limit);
  };
  return { ...readScene(file, root, find, job), inputs };
}
