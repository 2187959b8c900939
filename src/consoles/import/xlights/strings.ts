import type { Model } from './model.js';
import { forEachCustomCell, strandsOf } from './nodes.js';

/** How a model of any kind takes up channels, which is all that the models after it need to know. */
export interface Strings {
  readonly count: number;
  /** The channels from one string's start to the next one's. */
  readonly step: number;
  /** The channels that a string uses. */
  readonly length: number;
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

export function stringsOf(model: Model): Strings {
  const single = (length: number): Strings => ({ count: 1, step: length, length });
  if (/^(Dmx|Channel Block)/.test(model.kind))
    return single(model.count('DmxChannelCount', 'NumChannels', 'parm1') ?? 1);
  const { channels, isWholeString } = model.nodeType;
  if (model.isCustom) return single(highestNode(model) * channels);
  const [count, given, used = given] = nodeCounts(model);
  return isWholeString
    ? { count, step: channels, length: channels }
    : { count, step: given * channels, length: used * channels };
}
