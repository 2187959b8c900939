import type { Model } from './model.js';
import { forEachCustomCell, strandsOf } from './nodes.js';

/** How a model of any kind takes up channels, which is all that the models after it need to know. */
export interface Strings {
  readonly count: number;
  /** The channels from one string's start to the next one's. */
  readonly step: number;
  /** The channels that a string uses. */
  readonly lengthOf: (index: number) => number;
  /** True if all nodes follow the lowest start, whichever string has it. */
  readonly countsFromLowest?: boolean;
}

function highestNode(model: Model): number {
  let highest = 0;
  forEachCustomCell(model, (node) => (highest = Math.max(highest, node + 1)));
  return highest;
}

/** The number of strings, the nodes that each is given, and the nodes that each uses where those are fewer. */
function nodeCounts(model: Model): [strings: number, given: number, used?: number] {
  const parm = (number: number, ...names: string[]): number => model.count(...names, `parm${number}`) ?? 1;
  const strings = (): number => parm(1, 'NumStrings', 'NumArches', 'NumCanes');
  const perString = (): number => parm(2, 'NodesPerString', 'NodesPerArch', 'NodesPerCane', 'NodesPerArm');
  if (model.isMatrix || /^(Tree|Sphere)/.test(model.kind)) {
    const strands = strandsOf(model);
    return [strands.strings, strands.perString, strands.folds * strands.length];
  }
  switch (model.kind) {
    case 'Arches':
      return [model.text('LayerSizes') === undefined ? strings() : 1, perString()];
    case 'Candy Canes':
    case 'Circle':
    case 'Icicles':
    case 'Single Line':
    case 'Star':
    case 'Wreath':
      return [strings(), perString()];
    case 'Spinner':
      return [strings(), perString() * parm(3, 'ArmsPerString')];
    case 'Poly Line':
      return [1, perString()];
    case 'MultiPoint':
      return [1, model.count('NumPoints') ?? perString()];
    case 'Window Frame':
      return [1, parm(1, 'TopNodes') + 2 * parm(2, 'SideNodes') + parm(3, 'BottomNodes')];
    case 'Cube':
      return [1, parm(1, 'CubeWidth') * parm(2, 'CubeHeight') * parm(3, 'CubeDepth')];
    case 'Image':
      return [1, 1];
    default:
      throw model.error(
        `is of the kind "${model.kind.slice(0, 40)}", whose size is not known, and the wall's channels follow it. In xLights, give the wall a start channel of its own.`,
      );
  }
}

/** The nodes in each segment of a poly line. A point along it may be a drop of several, as on icicles. */
function segmentNodes(model: Model, segments: number): number[] {
  const drops = (model.text('DropPattern') ?? '1').split(',', 1000).map((drop) => Math.abs(Number(drop)) || 1);
  const sum = (some: readonly number[]): number => some.reduce((a, b) => a + b, 0);
  const nodesBefore = (point: number): number =>
    Math.floor(point / drops.length) * sum(drops) + sum(drops.slice(0, point % drops.length));
  let points = 0;
  return Array.from({ length: segments }, (_, index) => {
    const size = model.count(`Seg${index + 1}`);
    if (size === undefined)
      throw model.error(
        "has a start channel for each segment but no sizes for them, and the wall's channels follow it. In xLights, give the wall a start channel of its own.",
      );
    points += size;
    return nodesBefore(points) - nodesBefore(points - size);
  });
}

/** The nodes that follow each of a poly line's own start channels. Older versions had one for each segment. */
function polyLineNodes(model: Model, total: number): number[] {
  const strings = Math.max(1, model.count('PolyStrings') ?? 1);
  const segments = (model.count('NumPoints') ?? 2) - 1;
  const hasStart = (string: number): boolean => model.text(`String${string}`) !== undefined;
  if (segments > strings && hasStart(strings + 1)) return segmentNodes(model, segments);
  const firsts = Array.from({ length: strings }, (_, index) => {
    const stated = model.count(`PolyNode${index + 1}`) ?? 0;
    return stated > 0 ? stated - 1 : Math.floor((index * total) / strings);
  });
  const inOrder = firsts.toSorted((a, b) => a - b);
  const ends = new Map(inOrder.map((first, rank) => [first, inOrder[rank + 1] ?? total]));
  return firsts.map((first) => Math.max(0, ends.get(first)! - first));
}

export function stringsOf(model: Model): Strings {
  const alike = (count: number, step: number, length = step): Strings => ({ count, step, lengthOf: () => length });
  if (/^(Dmx|Channel Block)/.test(model.kind))
    return alike(1, model.count('DmxChannelCount', 'NumChannels', 'parm1') ?? 1);
  const { channels, isWholeString } = model.nodeType;
  if (model.isCustom) {
    const [count, length] = [Math.max(1, model.count('CustomStrings') ?? 1), highestNode(model) * channels];
    return { ...alike(count, Math.floor(length / count), length), countsFromLowest: true };
  }
  const [count, given, used = given] = nodeCounts(model);
  // Each segment of an arch is a node, whatever its string type.
  if (isWholeString && model.kind !== 'Arches') return alike(count, channels);
  if (model.kind !== 'Poly Line' || !model.isOn('Advanced')) return alike(count, given * channels, used * channels);
  const nodes = polyLineNodes(model, given);
  const step = Math.floor((given * channels) / nodes.length);
  return { count: nodes.length, step, lengthOf: (index) => nodes[index]! * channels };
}
