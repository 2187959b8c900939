import { basename } from 'node:path';
import { getOrAdd } from '../../common/maps.js';
import { InputError } from '../../common/errors.js';
import type { Panel } from '../../model/panel.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { MANUFACTURER } from '../names.js';
import { definitionFileName } from '../qlcplus/definition.js';
import { definitionsIn, makersDefinitions, qlcplusFolders } from './definition-folders.js';
import { ownFixture, rolesOfMode } from './own-fixtures.js';
import type { Role } from './pixel.js';
import { readXml, type XmlElement } from './read-xml.js';

/** For each head of a fixture, the role of each of its channels, by the channel's place in the fixture from 0. */
export interface Heads {
  readonly length: number;
  at(head: number): ReadonlyMap<number, Role> | undefined;
}

const COLOURS: Readonly<Record<string, Role>> = { R: 'Red', G: 'Green', B: 'Blue', W: 'White' };

function evenHeads(roles: readonly Role[], channels: number): Heads {
  const length = Math.floor(channels / roles.length);
  const rolesOf = (head: number): Map<number, Role> =>
    new Map(roles.map((role, offset) => [head * roles.length + offset, role]));
  return { length, at: (head) => (head < length ? rolesOf(head) : undefined) };
}

/** The heads of the fixtures that QLC+ makes without a definition; undefined for others. */
function genericHeads(fixture: XmlElement, channels: number): Heads | undefined {
  if (fixture.text('Model') === 'Generic') return evenHeads(['Dimmer'], channels);
  if (fixture.text('Model') !== 'RGBPanel') return undefined;
  // QLC+ treats an unknown mode as RGB.
  const [, order = 'RGB', is16Bit] = /^(RGBW|RGB|RBG|GRB|GBR|BRG|BGR)?( ?16bit)?$/.exec(fixture.text('Mode')) ?? [];
  const roles = Array.from(order, (letter) => COLOURS[letter]!);
  return evenHeads(is16Bit ? roles.flatMap((role) => [role, `${role}Fine`]) : roles, channels);
}

/** The heads of one of our own fixtures, from its name; undefined for others. */
function ownHeads(fixture: XmlElement, channels: number, panel: Panel): Heads | undefined {
  if (fixture.text('Manufacturer') !== MANUFACTURER) return undefined;
  const own = ownFixture(fixture.text('Model'), fixture.text('Mode'), panel);
  const fits = own && own.columns * own.rows * own.mode.channelsPerPixel === channels;
  return fits ? evenHeads(rolesOfMode(own.mode), channels) : undefined;
}

function roleOf(channel: XmlElement): Role {
  const preset = channel.attribute('Preset') ?? '';
  if (preset.startsWith('Intensity')) return preset.replace(/^Intensity(Master)?/, '');
  const group = channel.first('Group');
  if (group?.text() !== 'Intensity') return '';
  return (channel.text('Colour').replace('Generic', '') || 'Dimmer') + (group.attribute('Byte') === '1' ? 'Fine' : '');
}

function headsOfMode(definition: XmlElement, mode: XmlElement): Heads {
  const roleByName = new Map(definition.all('Channel').map((channel) => [channel.attribute('Name'), roleOf(channel)]));
  const roles = mode
    .all('Channel')
    .map((channel) => ({ number: channel.whole('@Number'), role: roleByName.get(channel.text()) ?? '' }))
    .sort((a, b) => a.number - b.number)
    .map(({ role }) => role);
  const heads = mode
    .all('Head')
    .map((head) => head.all('Channel').map((channel) => channel.whole(undefined, UNIVERSE_SIZE - 1)));
  // A mode that lists no heads is one head.
  return (heads.length > 0 ? heads : [[...roles.slice(0, UNIVERSE_SIZE).keys()]]).map(
    (places) => new Map(places.map((place) => [place, roles[place] ?? ''])),
  );
}

const keyOf = (element: XmlElement): string => `${element.text('Manufacturer')}\n${element.text('Model')}`;
const usualName = (fixture: XmlElement): string =>
  definitionFileName(fixture.text('Manufacturer'), fixture.text('Model'));

/** The `.qxf` files beside a workspace and in QLC+'s folders, read as they are needed and matched by what they define. */
export class Definitions {
  readonly #read = new Set<string>();
  readonly #folder: string;
  readonly #panel: Panel;
  readonly #byModel = new Map<string, XmlElement | undefined>();
  readonly #heads = new Map<string, Heads>();
  readonly #faults: string[] = [];

  constructor(folder: string, panel: Panel) {
    this.#folder = folder;
    this.#panel = panel;
  }

  /** Every file that was read. */
  get files(): string[] {
    return [...this.#read];
  }

  headsOf(fixture: XmlElement, channels: number): Heads {
    const generic = genericHeads(fixture, channels);
    if (generic) return generic;
    const definition = getOrAdd(this.#byModel, keyOf(fixture), () => this.#search(fixture));
    if (!definition) return ownHeads(fixture, channels, this.#panel) ?? this.#refuse(fixture);
    const modes = definition.all('Mode');
    const mode = modes.find((each) => each.attribute('Name') === fixture.text('Mode'));
    if (!mode) {
      const names = modes.map((each) => `"${each.attribute('Name') ?? ''}"`).join(', ');
      throw definition.error(
        `fixture "${fixture.text('Name')}" is in the mode "${fixture.text('Mode')}", but this definition has ${names || 'no modes'}. Use the .qxf that QLC+ itself loads.`,
      );
    }
    return getOrAdd(this.#heads, `${keyOf(fixture)}\n${fixture.text('Mode')}`, () => headsOfMode(definition, mode));
  }

  #search(fixture: XmlElement): XmlElement | undefined {
    const key = keyOf(fixture);
    const { user, system } = qlcplusFolders();
    const places = [
      ...[this.#folder, ...user].map(definitionsIn),
      ...system.map((folder) => makersDefinitions(folder, fixture.text('Manufacturer'))),
    ];
    const isUsual = (file: string): number => Number(basename(file) === usualName(fixture));
    for (const file of places.flatMap((files) => files.toSorted((a, b) => isUsual(b) - isUsual(a)))) {
      if (!this.#read.has(file)) this.#load(file);
      if (this.#byModel.has(key)) return this.#byModel.get(key);
    }
    return undefined;
  }

  #load(file: string): void {
    this.#read.add(file);
    try {
      const definition = readXml(file);
      getOrAdd(this.#byModel, keyOf(definition), () => definition);
    } catch (error) {
      // A damaged file matters only if no other one defines the fixture.
      if (!(error instanceof InputError)) throw error;
      this.#faults.push(error.message);
    }
  }

  #refuse(fixture: XmlElement): never {
    const lack = `fixture "${fixture.text('Name')}" is a ${fixture.text('Manufacturer')} ${fixture.text('Model')}, and a workspace does not hold its channel order. Its definition is not beside the workspace, or in QLC+'s folders on this computer. Copy ${usualName(fixture)} to beside the workspace.`;
    throw fixture.error([lack, ...this.#faults].join('\n'));
  }
}
