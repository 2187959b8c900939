import { pixelUniverses, UNIVERSE_SIZE, type Wall } from '../model/wall.js';
import { channelGrid, forEachSlot, NO_PIXEL } from './fixtures.js';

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

export interface UniversePlan {
  /** The wall's universes that hold pixels. */
  readonly universes: number[];
  /** Where the first pixel is in the first of them, from 0. */
  readonly start: number;
  /** Absent if some pixels would fall between nodes. */
  readonly fit?: { readonly nodes: Int32Array; readonly sizes: number[] };
}

export function hasGaps(nodes: Int32Array): boolean {
  const count = nodes.reduce((sum, node) => sum + Math.sign(node), 0);
  return nodes.some((node) => node > count);
}

/** The nodes and universe sizes for an E1.31 or Art-Net controller. */
export function planUniverses(whole: Wall): UniversePlan {
  const grid = channelGrid(whole);
  const universes = [...pixelUniverses(whole)];
  const wall = { ...whole, universes };
  const spans = usedSpans(wall, grid);
  const start = spans[0]!.from;
  const longest = spans.reduce((most, { to }) => Math.max(most, to), 0);
  const fits = [spans.map(() => longest), tightSizes(spans, wall.channelsPerPixel)].flatMap((sizes) => {
    const nodes = numberNodes(wall, grid, sizes, start);
    return nodes ? { nodes, sizes } : [];
  });
  return { universes, start, fit: fits.find(({ nodes }) => !hasGaps(nodes)) ?? fits[0] };
}

/** The node of each place, or 0 for none, in the order of DDP's bytes. Node 1 is at `input.ddpOffset`. */
export function ddpNodes(wall: Wall): Int32Array {
  const { channelsPerPixel } = wall;
  const nodeOfSlot = new Int32Array(wall.universes.length * UNIVERSE_SIZE);
  for (const { offset, slot, length } of wall.ddpRuns) {
    for (let at = 0; at < length; at++)
      nodeOfSlot[slot + at] = Math.floor((offset + at - wall.input.ddpOffset) / channelsPerPixel) + 1;
  }
  const nodes = new Int32Array(wall.width * wall.height);
  forEachSlot(wall, (slot, place) => (nodes[place] = nodeOfSlot[slot]!));
  return nodes;
}
