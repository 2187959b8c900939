import { InputError } from '../common/errors.js';
import { counted } from '../common/text.js';
import { wireNumber, type Wall } from '../model/wall.js';
import { outputStep, textFile, type WallExport } from './format.js';
import { fileStem } from './names.js';
import { ddpNodes, hasGaps, planUniverses } from './xlights-nodes.js';
import { element, xmlDocument, type Attributes } from './xml.js';

/** An element that xLights passes over, and from which `import` learns the controller that the steps ask for. */
export const NOTE_NAME = 'ewdBridge';
export const NOTE_VERSION = 1;

interface Controller {
  readonly nodes: Int32Array;
  readonly steps: string[];
  readonly startChannel: number;
  readonly note: Attributes;
  readonly warnings: string[];
}

function wiresFrom({ patch }: Wall, universe: number): Attributes {
  return { artnet: wireNumber(patch, 'artnet', universe), sacn: wireNumber(patch, 'sacn', universe) };
}

function ddpController(wall: Wall): Controller {
  const { offset, length } = wall.ddpRuns.at(-1)!;
  return {
    nodes: ddpNodes(wall),
    steps: [
      `In Controllers, add an Ethernet controller with the bridge's address, the protocol DDP and ${offset + length} channels.`,
      'Turn Auto Size and Keep Channel Numbers off.',
    ],
    startChannel: wall.input.ddpOffset + 1,
    note: {},
    warnings: [],
  };
}

/** Universes where the wall has them and they suit xLights, and otherwise DDP. */
function chooseController(wall: Wall): Controller {
  const { patch, input } = wall;
  if (patch.artnet === false && patch.sacn === false) return ddpController(wall);
  const { universes, start, fit } = planUniverses(wall);
  if (!fit && input.ddp) return ddpController(wall);
  if (!fit) {
    throw new InputError(
      `An xLights model has a node every ${wall.channelsPerPixel} channels, and counted from ${universes[0]!}/${start + 1}, some of this wall's pixels fall between nodes. Patch the modules end to end, use the raster layout or turn on input.ddp, or use --format csv.`,
    );
  }
  const { nodes, sizes } = fit;
  const sizing =
    new Set(sizes).size === 1
      ? `of ${sizes[0]!} channels${sizes.length > 1 ? ' each' : ''}`
      : `with Individual Sizes of ${sizes.join(',')}`;
  return {
    nodes,
    steps: [
      `In Controllers, add an Ethernet controller with ${counted(sizes.length, 'universe')} ${sizing}, and turn Auto Size off.`,
      outputStep({ ...wall, universes }),
    ],
    startChannel: start + 1,
    note: { ...wiresFrom(wall, universes[0]!), universeSizes: sizes.join(), offset: start },
    warnings: ddpWarnings(wall, nodes, start),
  };
}

/** Warns if a model that is numbered for universes would be misplaced by DDP or an .fseq file, which have none. */
function ddpWarnings(wall: Wall, nodes: Int32Array, start: number): string[] {
  const inDdp = ddpNodes(wall);
  const lead = inDdp[nodes.indexOf(1)]! - 1;
  if (nodes.some((node, place) => node > 0 && node + lead !== inDdp[place])) {
    return [
      'This model suits only universes. For DDP or .fseq files, set patch.artnet and patch.sacn to false and input.ddp to true, and export again.',
    ];
  }
  const first = wall.input.ddpOffset + lead * wall.channelsPerPixel;
  return first === start
    ? []
    : [
        `For DDP or .fseq files, the wall expects this model at channel ${first + 1}, not ${start + 1}. See input.ddpOffset.`,
      ];
}

export function exportXlights(wall: Wall): WallExport {
  const { width, height, patch } = wall;
  if (patch.mode !== 'rgb' && patch.mode !== 'grey' && patch.mode !== 'direct') {
    throw new InputError(
      `xLights nodes are 8-bit RGB or one colour, so they cannot send ${patch.mode}. Use patch.mode: rgb, or a console with --format mvr.`,
    );
  }
  const { nodes, steps, startChannel, note, warnings } = chooseController(wall);
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from(nodes.subarray(y * width, (y + 1) * width), (node) => node || '').join(),
  );
  const isGrey = wall.channelsPerPixel === 1;
  const ddp = { ddp: Number(wall.input.ddp), ddpOffset: wall.input.ddpOffset };
  const model = element(
    'custommodel',
    {
      name: wall.name,
      // The size has had two pairs of names, and each version of xLights reads one.
      ...{ parm1: width, parm2: height, CustomWidth: width, CustomHeight: height, Depth: 1 },
      StringType: isGrey ? 'Node Single Color' : `${patch.colourOrder.toUpperCase()} Nodes`,
      CustomColor: isGrey ? '#FFFFFF' : undefined,
      ...{ Transparency: 0, PixelSize: 2, ModelBrightness: 0, Antialias: 1 },
      CustomModel: rows.join(';'),
    },
    [element(NOTE_NAME, { version: NOTE_VERSION, mode: patch.mode, ...wiresFrom(wall, 1), ...note, ...ddp })],
  );
  const name = `${fileStem(wall.name)}.xmodel`;
  return {
    files: [textFile(name, xmlDocument(model))],
    steps: [
      ...steps,
      `In Layout, import ${name}, and set its start channel to channel ${startChannel} of that controller.`,
    ],
    warnings: hasGaps(wall, nodes)
      ? ['The patch leaves channels unused, so xLights may report missing nodes. That is harmless.', ...warnings]
      : warnings,
  };
}
