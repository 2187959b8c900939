import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../common/errors.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import { definitionFileName } from '../qlcplus/definition.js';
import { readXml, type XmlElement } from './read-xml.js';

/** What a channel sets: a colour such as `Red`, `Dimmer`, either with `Fine` after it, or '' for anything else. */
export type Role = string;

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
  // QLC+ takes a mode that it does not know for RGB.
  const [, order = 'RGB', is16Bit] = /^(RGBW|RGB|RBG|GRB|GBR|BRG|BGR)?( ?16bit)?$/.exec(fixture.text('Mode')) ?? [];
  const roles = Array.from(order, (letter) => COLOURS[letter]!);
  return evenHeads(is16Bit ? roles.flatMap((role) => [role, `${role}Fine`]) : roles, channels);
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

/** The `.qxf` files beside a workspace, read as they are needed and matched by what they define. */
export class Definitions {
  /** Every file that was read. */
  readonly files: string[] = [];
  readonly #folder: string;
  readonly #byModel = new Map<string, XmlElement>();
  readonly #heads = new Map<string, Heads>();
  readonly #faults: string[] = [];
  #unread: string[] | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  headsOf(fixture: XmlElement, channels: number): Heads {
    const generic = genericHeads(fixture, channels);
    if (generic) return generic;
    const definition = this.#find(fixture);
    const modes = definition.all('Mode');
    const mode = modes.find((each) => each.attribute('Name') === fixture.text('Mode'));
    if (!mode) {
      const names = modes.map((each) => `"${each.attribute('Name') ?? ''}"`).join(', ');
      throw definition.error(
        `fixture "${fixture.text('Name')}" is in the mode "${fixture.text('Mode')}", but this definition has ${names || 'no modes'}. Use the .qxf that QLC+ itself loads.`,
      );
    }
    const key = `${keyOf(fixture)}\n${fixture.text('Mode')}`;
    if (!this.#heads.has(key)) this.#heads.set(key, headsOfMode(definition, mode));
    return this.#heads.get(key)!;
  }

  #find(fixture: XmlElement): XmlElement {
    const [manufacturer, model] = [fixture.text('Manufacturer'), fixture.text('Model')];
    const usualName = definitionFileName(manufacturer, model);
    const unread = (this.#unread ??= this.#list());
    while (!this.#byModel.has(keyOf(fixture)) && unread.length > 0) {
      this.#read(unread.splice(Math.max(0, unread.indexOf(usualName)), 1)[0]!);
    }
    const definition = this.#byModel.get(keyOf(fixture));
    if (definition) return definition;
    const lack = `fixture "${fixture.text('Name')}" is a ${manufacturer} ${model}, and a workspace does not hold its channel order. Copy ${usualName} from QLC+'s fixture folder to beside the workspace.`;
    throw fixture.error([lack, ...this.#faults].join('\n'));
  }

  #list(): string[] {
    try {
      return readdirSync(this.#folder)
        .filter((name) => /^[^.].*\.qxf$/i.test(name))
        .sort();
    } catch {
      return [];
    }
  }

  #read(name: string): void {
    const file = join(this.#folder, name);
    this.files.push(file);
    try {
      const definition = readXml(file);
      if (!this.#byModel.has(keyOf(definition))) this.#byModel.set(keyOf(definition), definition);
    } catch (error) {
      // A damaged file matters only if no other one defines the fixture.
      if (!(error instanceof InputError)) throw error;
      this.#faults.push(error.message);
    }
  }
}
