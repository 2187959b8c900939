import type { Placement } from '../../../model/wall.js';
import { NO_PIXEL } from '../../fixtures.js';
import { firstThatWorks } from '../attempts.js';
import { cellsText, findClash } from '../clash.js';
import type { PatchedPixels } from '../layout.js';
import { findModules } from '../modules.js';
import type { ImportJob } from '../reader.js';
import type { Model } from './model.js';
import { customNodes, matrixNodes, withoutSpacing, type NodeGrid } from './nodes.js';
import { countUpTo } from '../search.js';
import type { StringStarts } from './start-channels.js';

function modulesOf(model: Model, grid: NodeGrid, { panel }: ImportJob): Placement[] {
  const wording = { element: model.element, label: model.label, part: 'node', cure: 'Change the model in xLights' };
  const withFixtures = (fixtureOfNode: (node: number) => number): Placement[] => {
    const fixtureOf = grid.nodes.map((node) => (node === NO_PIXEL ? node : fixtureOfNode(node)));
    return findModules({ ...grid, ...wording, fixtureOf }, panel);
  };
  // If upright modules do not fit, each module's worth of consecutive nodes is tried as one, which finds turned modules.
  const inRuns = (): Placement[] => {
    const inOrder = grid.nodes.filter((node) => node !== NO_PIXEL).sort();
    const firsts = inOrder.filter((_, rank) => rank % (panel.width * panel.height) === 0);
    return withFixtures((node) => countUpTo(firsts.length, (index) => firsts[index]! <= node));
  };
  return firstThatWorks([() => withFixtures(() => 0), ...(panel.width === panel.height ? [] : [inRuns])]);
}

/** A model as modules, with each pixel's channel counted from 0 across the show. */
export function placePixels(model: Model, strings: () => StringStarts, job: ImportJob): PatchedPixels {
  const drawn = model.isMatrix ? matrixNodes(model) : customNodes(model);
  const { starts, step } = strings();
  const { channels: nodeSize, colours, lead } = model.nodeType;
  const channelsPerPixel = colours === 'grey' ? 1 : 3;
  if (nodeSize > channelsPerPixel)
    job.warnings.add(
      "The wall ignores the nodes' white channels. In xLights, set the model's RGBW Color Handling to RGB Only.",
    );

  const place = (grid: NodeGrid): PatchedPixels => {
    const channels = grid.nodes.map((node) =>
      node === NO_PIXEL ? node : starts[Math.floor((node * nodeSize) / step)]! + ((node * nodeSize) % step) + lead,
    );
    const clash = findClash(channels, channelsPerPixel);
    if (clash)
      throw model.error(
        `has the same channels in cells ${cellsText(clash.cells, grid.width)}, counting from 0. In xLights, give each pixel a node of its own.`,
      );
    return {
      width: grid.width,
      channels,
      channelsPerPixel,
      modules: modulesOf(model, grid, job),
      moduleSize: job.panel,
    };
  };
  const placeWithoutSpacing = (): PatchedPixels => {
    const tight = withoutSpacing(drawn);
    if (tight.nodes.length === drawn.nodes.length) throw model.error('has no empty rows or columns to leave out');
    const pixels = place(tight);
    job.warnings.add("The model's empty and repeated rows and columns were left out, so that it makes whole modules.");
    return pixels;
  };
  return firstThatWorks([() => place(drawn), ...(model.isCustom ? [placeWithoutSpacing] : [])]);
}
