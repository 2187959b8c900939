import { InputError } from '../common/errors.js';
import { counted } from '../common/text.js';
import { UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { splitChannel } from '../pipeline/wall/channels.js';
import { channelGrid, NO_PIXEL } from './fixtures.js';
import { outputStep, textFile, type WallExport } from './format.js';
import { fileStem } from './names.js';
import { element, xmlDocument } from './xml.js';

// xLights joins a controller's universes end to end, each as long as the user sets it, and puts a model's node n
// at (n - 1) pixels after its start channel. So the export is the node numbers and the universe sizes together.

/** For each universe from the wall's first to its last, where its first pixel starts and its last one ends. */
function usedSpans(wall: Wall, grid: Int32Array): { from: number; to: number }[] {
  const first = wall.universes[0]!;
  const spans = Array.from({ length: wall.universes.at(-1)! - first + 1 }, () => ({ from: UNIVERSE_SIZE, to: 0 }));
  for (const channel of grid) {
    if (channel === NO_PIXEL) continue;
    const [index, offset] = [Math.floor(channel / UNIVERSE_SIZE) + 1 - first, channel % UNIVERSE_SIZE];
    const [span, end] = [spans[index]!, offset + wall.channelsPerPixel];
    span.from = Math.min(span.from, offset);
    span.to = Math.max(span.to, Math.min(end, UNIVERSE_SIZE));
    if (end > UNIVERSE_SIZE) spans[index + 1]!.to = Math.max(spans[index + 1]!.to, end - UNIVERSE_SIZE);
  }
  return spans;
}

/** Each universe ends with its last pixel, or as soon after as keeps the next one's pixels in step. */
function tightSizes(spans: readonly { from: number; to: number }[], perPixel: number): number[] {
  let joined = -spans[0]!.from;
  return spans.map(({ to }, index) => {
    const next = spans[index + 1];
    let size = Math.max(1, to);
    if (next && next.from < UNIVERSE_SIZE) {
      while ((joined + size + next.from) % perPixel !== 0 && size < UNIVERSE_SIZE) size++;
    }
    joined += size;
    return size;
  });
}

/** The node of each place, or 0 for none; undefined if a pixel would fall between nodes. */
function numberNodes(wall: Wall, grid: Int32Array, sizes: readonly number[], start: number): Int32Array | undefined {
  let joined = -start;
  const offsets = sizes.map((size) => (joined += size) - size);
  const nodes = new Int32Array(grid.length);
  for (const [place, channel] of grid.entries()) {
    if (channel === NO_PIXEL) continue;
    const offset = offsets[Math.floor(channel / UNIVERSE_SIZE) + 1 - wall.universes[0]!]! + (channel % UNIVERSE_SIZE);
    if (offset % wall.channelsPerPixel !== 0) return undefined;
    nodes[place] = offset / wall.channelsPerPixel + 1;
  }
  return nodes;
}

function planNodes(wall: Wall): { nodes: Int32Array; sizes: number[]; startChannel: number; hasGaps: boolean } {
  const grid = channelGrid(wall);
  const spans = usedSpans(wall, grid);
  const start = spans[0]!.from;
  const longest = spans.reduce((most, { to }) => Math.max(most, to), 0);
  const plans = [spans.map(() => longest), tightSizes(spans, wall.channelsPerPixel)].flatMap((sizes) => {
    const nodes = numberNodes(wall, grid, sizes, start);
    if (!nodes) return [];
    return { nodes, sizes, startChannel: start + 1, hasGaps: nodes.some((node) => node > wall.slotOf.length) };
  });
  const plan = plans.find(({ hasGaps }) => !hasGaps) ?? plans[0];
  if (plan) return plan;
  const { universe, channel } = splitChannel((wall.universes[0]! - 1) * UNIVERSE_SIZE + start);
  throw new InputError(
    `An xLights model has a node every ${wall.channelsPerPixel} channels, and counted from ${universe}/${channel}, some of this wall's pixels fall between nodes. Patch the modules end to end or use the raster layout, or use --format csv.`,
  );
}

export function exportXlights(wall: Wall): WallExport {
  const { width, height, patch } = wall;
  if (patch.mode !== 'rgb' && patch.mode !== 'grey' && patch.mode !== 'direct') {
    throw new InputError(
      `xLights nodes are 8-bit RGB or one colour, so they cannot send ${patch.mode}. Use patch.mode: rgb, or a console with --format mvr.`,
    );
  }
  const { nodes, sizes, startChannel, hasGaps } = planNodes(wall);
  const rows = Array.from({ length: height }, (_, y) =>
    Array.from(nodes.subarray(y * width, (y + 1) * width), (node) => node || '').join(),
  );
  const isGrey = wall.channelsPerPixel === 1;
  const model = element('custommodel', {
    name: wall.name,
    // The size has had two pairs of names, and each version of xLights reads one.
    ...{ parm1: width, parm2: height, CustomWidth: width, CustomHeight: height, Depth: 1 },
    StringType: isGrey ? 'Node Single Color' : `${patch.colourOrder.toUpperCase()} Nodes`,
    CustomColor: isGrey ? '#FFFFFF' : undefined,
    ...{ Transparency: 0, PixelSize: 2, ModelBrightness: 0, Antialias: 1 },
    CustomModel: rows.join(';'),
  });
  const name = `${fileStem(wall.name)}.xmodel`;
  const sizing =
    new Set(sizes).size === 1
      ? `of ${sizes[0]!} channels${sizes.length > 1 ? ' each' : ''}`
      : `with Individual Sizes of ${sizes.join(',')}`;
  return {
    files: [textFile(name, xmlDocument(model))],
    steps: [
      `In Controllers, add an Ethernet controller with ${counted(sizes.length, 'universe')} ${sizing}, and turn Auto Size off.`,
      outputStep(wall),
      `In Layout, import ${name}, and set its start channel to channel ${startChannel} of that controller.`,
    ],
    warnings: hasGaps
      ? ['The patch leaves channels unused, so xLights may report missing nodes. That is harmless.']
      : [],
  };
}
