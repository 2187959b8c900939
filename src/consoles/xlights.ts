import { InputError } from '../common/errors.js';
import { counted, printable } from '../common/text.js';
import { CONTROL_CHANNELS } from '../model/control.js';
import { hasPixelChannels, wireNumber, type Wall } from '../model/wall.js';
import { absoluteChannel } from '../wall/channels.js';
import { pixelChannels } from '../wall/compile.js';
import { isDdpPlain } from '../wall/ddp.js';
import { controlFixtures, numberedClips } from './controls.js';
import { asDeskSees } from './fixtures.js';
import { outputStep, textFile, type ExportedFile, type WallExport } from './format.js';
import { fileStem } from './names.js';
import { ddpNodes, hasGaps, planUniverses } from './xlights-nodes.js';
import { element, xmlDocument, type Attributes, type Markup } from './xml.js';

/** An element that xLights passes over, and from which `import` learns the controller that the steps ask for. */
export const NOTE_NAME = 'ewdBridge';
export const NOTE_VERSION = 1;

interface Controller {
  readonly nodes: Int32Array;
  readonly steps: string[];
  readonly startChannel: number;
  /** The universe whose wire numbers the note gives. */
  readonly firstUniverse: number;
  readonly note: Attributes;
  readonly warnings: string[];
}

function wiresFrom({ patch }: Wall, universe: number): Attributes {
  return { artnet: wireNumber(patch, 'artnet', universe), sacn: wireNumber(patch, 'sacn', universe) };
}

function ddpController(wall: Wall, nodes = ddpNodes(wall)): Controller {
  const { offset, length } = wall.ddpRuns.at(-1)!;
  return {
    nodes,
    steps: [
      `In Controllers, add an Ethernet controller with the bridge's address, the protocol DDP and ${offset + length} channels.`,
      'Turn Auto Size and Keep Channel Numbers off.',
    ],
    startChannel: wall.input.ddpOffset + 1,
    firstUniverse: 1,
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
    firstUniverse: universes[0]!,
    note: { universeSizes: sizes.join(), offset: start },
    warnings: ddpWarnings(wall, nodes, start),
  };
}

/** Warns if a model that is numbered for universes would be misplaced by DDP or an .fseq file, which have none. */
function ddpWarnings(wall: Wall, nodes: Int32Array, start: number): string[] {
  if (isDdpPlain(wall))
    return ['This model suits only universes. For DDP or .fseq files, turn on input.ddp, and export again.'];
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

function plainDdpController(wall: Wall): Controller {
  const nodes = new Int32Array(wall.width * wall.height);
  for (const place of pixelChannels(wall.modules, wall.panel, (x, y) => y * wall.width + x)) nodes[place] = place + 1;
  return ddpController(wall, nodes);
}

/** `order` is that of the colours, or undefined for nodes of one channel. */
function customModel(name: string, nodes: Int32Array, width: number, order?: string, children: Markup[] = []): string {
  const height = nodes.length / width;
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from(nodes.subarray(y * width, (y + 1) * width), (node) => node || '').join(),
  );
  const attributes = {
    name,
    // The size has had two pairs of names, and each version of xLights reads one.
    ...{ parm1: width, parm2: height, CustomWidth: width, CustomHeight: height, Depth: 1 },
    StringType: order ? `${order.toUpperCase()} Nodes` : 'Node Single Color',
    CustomColor: order ? undefined : '#FFFFFF',
    ...{ Transparency: 0, PixelSize: 2, ModelBrightness: 0, Antialias: 1 },
    CustomModel: rows.join(';'),
  };
  return xmlDocument(element('custommodel', attributes, children));
}

/** The control fixture as a model with a node for each channel. A model has no place for defaults or for clips' names. */
function controlModel(wall: Wall): { files: ExportedFile[]; steps: string[] } {
  const fixture = controlFixtures(wall).find(({ key }) => key === 'control');
  if (!fixture) return { files: [], steps: [] };
  const nodes = Int32Array.from(CONTROL_CHANNELS, (_, offset) => offset + 1);
  const name = `${fileStem(wall.name)}-control.xmodel`;
  const clips = numberedClips(wall).map((clip) => `${clip.number} is ${printable(clip.name)}`);
  return {
    files: [textFile(name, customModel(fixture.name, nodes, nodes.length))],
    steps: [
      `If xLights sends universe ${fixture.universe}, import ${name} at its channel ${fixture.channel}, and hold its first node at full, or the wall is dark. Its nodes are ${CONTROL_CHANNELS.map(({ key }) => key).join(', ')}.${clips.length > 0 ? ` Clip ${clips.join(', ')}.` : ''}`,
    ],
  };
}

function pixelModel(whole: Wall): WallExport {
  const isPlain = isDdpPlain(whole) && whole.input.ddp;
  const wall = isPlain ? whole : asDeskSees(whole);
  const { mode, colourOrder } = isPlain ? ({ mode: 'rgb', colourOrder: 'rgb' } as const) : wall.patch;
  if (mode !== 'rgb' && mode !== 'grey' && mode !== 'direct') {
    throw new InputError(
      `xLights nodes are 8-bit RGB or one colour, so they cannot send ${mode}. Use patch.mode: rgb, or a console with --format mvr.`,
    );
  }
  const controller = isPlain ? plainDdpController(wall) : chooseController(wall);
  const { nodes, steps, startChannel, firstUniverse, warnings } = controller;
  // A plain picture says nothing of the desk's channels, so `import` could not tell where the fixture is free to go.
  const control = isPlain ? undefined : wall.patch.control;
  const note = element(NOTE_NAME, {
    ...{ version: NOTE_VERSION, mode, ...wiresFrom(wall, firstUniverse), ...controller.note },
    ...{ ddp: Number(wall.input.ddp), ddpOffset: wall.input.ddpOffset },
    control: control && absoluteChannel(control.universe - firstUniverse + 1, control.channel),
  });
  const order = !isPlain && wall.channelsPerPixel === 1 ? undefined : colourOrder;
  const name = `${fileStem(wall.name)}.xmodel`;
  return {
    files: [textFile(name, customModel(wall.name, nodes, wall.width, order, [note]))],
    steps: [
      ...steps,
      `In Layout, import ${name}, and set its start channel to channel ${startChannel} of that controller.`,
    ],
    warnings: hasGaps(nodes)
      ? ['The patch leaves channels unused, so xLights may report missing nodes. That is harmless.', ...warnings]
      : warnings,
  };
}

export function exportXlights(wall: Wall): WallExport {
  const control = controlModel(wall);
  if (hasPixelChannels(wall) || wall.input.ddp) {
    const { files, steps, warnings } = pixelModel(wall);
    return { files: [...files, ...control.files], steps: [...steps, ...control.steps], warnings };
  }
  if (!wall.patch.control)
    throw new InputError('This wall has no pixel channels. Turn on input.ddp, which takes a plain picture.');
  return { ...control, steps: [...control.steps, outputStep(wall)], warnings: [] };
}
