import { formatRanges } from '../../common/ranges.js';
import { UNIVERSE_SIZE, type Patch } from '../../model/wall.js';
import { LAST_ARTNET_UNIVERSE, LAST_SACN_UNIVERSE } from '../../profile/wall-schema.js';
import { NO_PIXEL } from '../fixtures.js';
import type { Group } from './group.js';
import type { XmlElement } from './read-xml.js';

/** `least` is also what QLC+ gives its first universe. */
const PROTOCOLS = [
  { key: 'artnet', name: 'Art-Net', plugin: 'ArtNet', parameter: 'outputUni', least: 0, most: LAST_ARTNET_UNIVERSE },
  { key: 'sacn', name: 'sACN', plugin: 'E1.31', parameter: 'universe', least: 1, most: LAST_SACN_UNIVERSE },
] as const;
type Protocol = (typeof PROTOCOLS)[number];
/** `sent` is the group's universes that have an output of the protocol. */
type Route = Protocol & { readonly wires: ReadonlyMap<number, number>; readonly sent: readonly number[] };

export interface Numbering extends Pick<Patch, 'artnet' | 'sacn'> {
  /** The group's channels, counted from 0 across the wall's universes. */
  readonly channels: Int32Array;
}

/** The wire number of each QLC+ universe that has an output of this protocol. */
function wireNumbers(engine: XmlElement, { plugin, parameter, least, most }: Protocol): Map<number, number> {
  const wires = new Map<number, number>();
  for (const universe of engine.first('InputOutputMap')?.all('Universe') ?? []) {
    const output = universe.all('Output').find((each) => each.attribute('Plugin') === plugin);
    if (!output) continue;
    const id = universe.whole('@ID');
    const parameters = output.first('PluginParameters');
    wires.set(
      id,
      parameters?.attribute(parameter) === undefined ? id + least : parameters.whole(`@${parameter}`, most),
    );
  }
  return wires;
}

function universesOf({ channels, channelsPerPixel }: Group): number[] {
  const ids = new Set<number>();
  for (const channel of channels) {
    if (channel === NO_PIXEL) continue;
    ids.add(Math.floor(channel / UNIVERSE_SIZE)).add(Math.floor((channel + channelsPerPixel - 1) / UNIVERSE_SIZE));
  }
  return [...ids].sort((a, b) => a - b);
}

/** Numbers the wall's universes from 1 so that every pixel keeps its place on the wire. */
export function numberUniverses(engine: XmlElement, group: Group, warnings: Set<string>): Numbering {
  const ids = universesOf(group);
  const shown = (some: readonly number[]): string => formatRanges(some.map((id) => id + 1));
  const route = (protocol: Protocol): Route => {
    const wires = wireNumbers(engine, protocol);
    return { ...protocol, wires, sent: ids.filter((id) => wires.has(id)) };
  };
  const [artnet, sacn] = [route(PROTOCOLS[0]), route(PROTOCOLS[1])];
  const [main, other] = sacn.sent.length > artnet.sent.length ? [sacn, artnet] : [artnet, sacn];

  // A universe without an output in this protocol is numbered on from the first that has one.
  const shift = main.sent.length > 0 ? main.wires.get(main.sent[0]!)! - main.sent[0]! : main.least;
  const wires = ids.map((id) => main.wires.get(id) ?? id + shift);
  const lowest = wires.reduce((a, b) => Math.min(a, b));
  const indexOf = new Map(ids.map((id, rank) => [id, wires[rank]! - lowest]));
  const span = wires.reduce((a, b) => Math.max(a, b)) - lowest;
  const twice = wires.toSorted((a, b) => a - b).find((wire, rank, sorted) => wire === sorted[rank + 1]);
  const cure = 'In Inputs/Outputs, give each an output of one protocol, with a number of its own.';
  if (twice !== undefined) {
    const clashing = ids.filter((_, rank) => wires[rank] === twice);
    throw engine.error(`universes ${shown(clashing)} would all be ${main.name} ${twice}. ${cure}`);
  }
  if (lowest < main.least || lowest + span > main.most)
    throw engine.error(
      `universes ${shown(ids)} would go outside ${main.name}'s ${main.least} to ${main.most}. ${cure}`,
    );

  const otherFirst = firstOfOther(other, indexOf, span);
  const onlyOther = other.sent.filter((id) => !main.wires.has(id));
  if (otherFirst === false && onlyOther.length > 0) {
    throw engine.error(
      `the group is sent partly by ${main.name} and partly by ${other.name} (universes ${shown(onlyOther)}), with numbers that do not keep in step. ${cure}`,
    );
  }
  const unsent = ids.filter((id) => !main.wires.has(id) && !other.wires.has(id));
  if (unsent.length > 0) {
    warnings.add(
      `QLC+ has no Art-Net or sACN output on universe${unsent.length > 1 ? 's' : ''} ${shown(unsent)}. Add ${main.name} in Inputs/Outputs; the wall listens from ${main.name} ${lowest}.`,
    );
  }

  const channels = group.channels.map((channel) => {
    if (channel === NO_PIXEL) return channel;
    const [id, offset] = [Math.floor(channel / UNIVERSE_SIZE), channel % UNIVERSE_SIZE];
    if (offset + group.channelsPerPixel > UNIVERSE_SIZE && indexOf.get(id + 1) !== indexOf.get(id)! + 1)
      throw engine.error(
        `a pixel runs from universe ${id + 1} into the next, so give them consecutive ${main.name} numbers`,
      );
    return indexOf.get(id)! * UNIVERSE_SIZE + offset;
  });
  return main.key === 'artnet'
    ? { artnet: lowest, sacn: otherFirst, channels }
    : { artnet: otherFirst, sacn: lowest, channels };
}

/**
 * The second protocol follows the workspace's outputs, or with none, QLC+'s defaults. It is off where its numbers
 * do not keep in step with the first's, or where it carries the rest of the rig, which the wall must not show.
 */
function firstOfOther({ wires, sent, least, most }: Route, indexOf: Map<number, number>, span: number): number | false {
  if (sent.length === 0 && wires.size > 0) return false;
  const known = sent.length > 0 ? sent : [...indexOf.keys()];
  const [first, ...others] = new Set(known.map((id) => (wires.get(id) ?? id + least) - indexOf.get(id)!));
  return others.length === 0 && first! >= least && first! + span <= most ? first! : false;
}
