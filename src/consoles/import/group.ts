import { getOrAdd } from '../../common/maps.js';
import { counted } from '../../common/text.js';
import { MAX_PIXELS, UNIVERSE_SIZE, type ColourOrder, type Mode } from '../../model/wall.js';
import { splitChannel } from '../../wall/channels.js';
import { LAST_SACN_UNIVERSE } from '../../profile/wall-schema.js';
import { DIRECT_MODE_NAME } from '../fixture-type.js';
import { NO_PIXEL } from '../fixtures.js';
import { MANUFACTURER } from '../names.js';
import { folded, noSuch } from './choice.js';
import { cellsText, findClash } from './clash.js';
import type { Definitions, Heads } from './definitions.js';
import type { PixelGrid } from './modules.js';
import { describePixel, pixelOfHead, type HeadPixel } from './pixel.js';
import type { XmlElement } from './read-xml.js';

/** A fixture group as pixels. */
export interface Group extends Pick<PixelGrid, 'element' | 'width' | 'height' | 'fixtureOf'> {
  readonly name: string;
  /** For each cell, row by row, its first channel counted from 0 across QLC+'s universes, or NO_PIXEL. */
  readonly channels: Int32Array;
  readonly mode: Mode;
  readonly colourOrder: ColourOrder;
  readonly channelsPerPixel: number;
  /** True if its fixtures are in the direct mode of our own definitions. */
  readonly isDirect: boolean;
}

interface Fixture {
  readonly element: XmlElement;
  readonly number: number;
  readonly name: string;
  readonly start: number;
  readonly heads: Heads;
}

/** The group that `wanted` names, by name or else by ID; with none, the only one. */
export function chooseGroup(engine: XmlElement, wanted: string | undefined): XmlElement {
  const groups = engine.all('FixtureGroup');
  if (groups.length === 0) {
    throw engine.error(
      "the workspace has no fixture group, and only a group says where pixels are. In QLC+'s Fixtures tab, add an RGB panel, or put the wall's fixtures in a group and lay out its heads.",
    );
  }
  const names = groups.map((group) => group.text('Name'));
  const matches =
    wanted === undefined
      ? groups
      : [
          groups.filter((_, index) => names[index] === wanted),
          groups.filter((_, index) => folded(names[index]!) === folded(wanted)),
          groups.filter((group) => group.attribute('ID') === wanted),
        ].find((found) => found.length > 0);
  if (matches?.length === 1) return matches[0]!;

  const listed = (matches ?? groups).slice(0, 30).map((group) => {
    return `  "${group.text('Name')}" (ID ${group.attribute('ID') ?? '?'}, ${counted(group.all('Head').length, 'head')})`;
  });
  const problem = matches
    ? `the workspace has ${matches.length} fixture groups${wanted === undefined ? '' : ' of that name'}.`
    : noSuch('fixture group', wanted ?? '', names);
  throw engine.error([`${problem} Choose one with --group and its name or ID:`, ...listed].join('\n'));
}

function readFixture(element: XmlElement, number: number, definitions: Definitions): Fixture {
  const name = element.text('Name');
  const [universe, address] = [element.whole('Universe', LAST_SACN_UNIVERSE - 1), element.whole('Address', 511)];
  const channels = element.whole('Channels', 128 * UNIVERSE_SIZE);
  if (address + channels > UNIVERSE_SIZE && !/^true$/i.test(element.text('CrossUniverse'))) {
    throw element.error(
      `fixture "${name}" takes ${channels} channels from ${address + 1}, which runs past 512, and QLC+ would move it. Give it another address.`,
    );
  }
  const heads = definitions.headsOf(element, channels);
  return { element, number, name, start: universe * UNIVERSE_SIZE + address, heads };
}

/** Reads each fixture when a head first names it, so that the rest of the rig needs no definitions. */
function fixtureFinder(engine: XmlElement, definitions: Definitions): (head: XmlElement) => Fixture {
  // Of two fixtures with one ID, QLC+ keeps the first.
  const elements = new Map(
    engine
      .all('Fixture')
      .toReversed()
      .map((element) => [element.text('ID'), element]),
  );
  const fixtures = new Map<number, Fixture>();
  return (head) =>
    getOrAdd(fixtures, head.whole('@Fixture'), (id) => {
      const element = elements.get(String(id));
      if (element) return readFixture(element, fixtures.size, definitions);
      throw head.error(`this head is of fixture ${id}, which is not in the workspace. Fill its cell again in QLC+.`);
    });
}

function refuseSharedChannels({ element, name, width, channels, channelsPerPixel }: Group): void {
  const clash = findClash(channels, channelsPerPixel);
  if (!clash) return;
  const { universe, channel } = splitChannel(clash.channel);
  throw element.error(
    `cells ${cellsText(clash.cells, width)} of group "${name}" share channel ${channel} of universe ${universe}. In QLC+, give each pixel channels of its own.`,
  );
}

export function readGroup(
  engine: XmlElement,
  element: XmlElement,
  definitions: Definitions,
  warnings: Set<string>,
): Group {
  const name = element.text('Name');
  const size = element.first('Size');
  if (!size) throw element.error(`group "${name}" has no Size. Open the workspace in QLC+ and save it again.`);
  const [width, height] = [size.whole('@X', MAX_PIXELS), size.whole('@Y', MAX_PIXELS)];
  if (width * height > MAX_PIXELS)
    throw size.error(`group "${name}" is ${width}x${height}; the limit is ${counted(MAX_PIXELS, 'pixel')}`);

  const fixtureOfHead = fixtureFinder(engine, definitions);
  const channels = new Int32Array(width * height).fill(NO_PIXEL);
  const fixtureOf = channels.slice();
  let first: { fixture: Fixture; pixel: HeadPixel } | undefined;
  for (const head of element.all('Head')) {
    const [x, y] = [head.whole('@X'), head.whole('@Y')];
    if (x >= width || y >= height) {
      warnings.add(`Heads outside the group's ${width}x${height} are left out, as in an RGB Matrix.`);
      continue;
    }
    const fixture = fixtureOfHead(head);
    const roles = fixture.heads.at(head.whole());
    const pixel = roles ? pixelOfHead(roles) : `does not exist: the fixture has ${fixture.heads.length}`;
    if (typeof pixel === 'string') {
      throw head.error(
        `head ${head.whole() + 1} of fixture "${fixture.name}" ${pixel}. In QLC+, choose a mode with a head for each pixel, and lay the group out again.`,
      );
    }
    first ??= { fixture, pixel };
    if (describePixel(pixel) !== describePixel(first.pixel)) {
      throw head.error(
        `fixture "${fixture.name}" has a head that is ${describePixel(pixel)}, but "${first.fixture.name}" starts with ${describePixel(first.pixel)}. A wall has one mode and colour order: make them the same in QLC+.`,
      );
    }
    if (pixel.hasOthers)
      warnings.add('The heads have other channels too, such as white or a dimmer. The wall ignores those.');
    channels[y * width + x] = fixture.start + pixel.offset;
    fixtureOf[y * width + x] = fixture.number;
  }
  if (!first) throw element.error(`group "${name}" has no heads. In QLC+, add the wall's fixtures to it.`);

  const { mode, colourOrder, length: channelsPerPixel } = first.pixel;
  const kind = first.fixture.element;
  const isDirect = kind.text('Manufacturer') === MANUFACTURER && kind.text('Mode') === DIRECT_MODE_NAME;
  const group = { element, name, width, height, channels, fixtureOf, mode, colourOrder, channelsPerPixel, isDirect };
  refuseSharedChannels(group);
  return group;
}
