import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import { wireDescription } from '../../diagnosis/patch-summary.js';
import { PROTOCOL_NAMES } from '../../model/status.js';
import { pixelUniverses, UNIVERSE_SIZE, wireNumber, type Wall } from '../../model/wall.js';
import type { DeskPatch } from './plan.js';

const PROTOCOLS = ['artnet', 'sacn'] as const;

/** How much of the wall each universe holds. */
export function layoutWords(
  { panel, channelsPerPixel }: Wall,
  { layout, channelsPerUniverse = 0, modulesPerUniverse, laterChannel = 1 }: DeskPatch,
): string {
  if (layout === 'modules') {
    const each = Math.floor((UNIVERSE_SIZE + 1 - laterChannel) / (panel.width * panel.height * channelsPerPixel));
    return `${counted(Math.min(each, modulesPerUniverse ?? each), 'module')} each`;
  }
  if (channelsPerUniverse % channelsPerPixel !== 0 && channelsPerUniverse === UNIVERSE_SIZE) return '512 channels each';
  return `${counted(Math.floor(channelsPerUniverse / channelsPerPixel), 'pixel')} each`;
}

/** ` from channel 101`, or nothing for a patch from channel 1. */
export function startWords({ channel = 1, laterChannel = 1 }: Pick<DeskPatch, 'channel' | 'laterChannel'>): string {
  if (laterChannel === 1) return channel > 1 ? ` from channel ${channel}` : '';
  return ` from channel ${channel}${laterChannel === channel ? ' in each' : `, and then from ${laterChannel} in each`}`;
}

/** `Art-Net 0-5 or sACN 1-6, a fixture for each module` */
export function describePatch(wall: Wall): string {
  const { patch } = wall;
  const wires = PROTOCOLS.filter((protocol) => patch[protocol] !== false).map((protocol) => {
    const numbers = pixelUniverses(wall).map((universe) => wireNumber(patch, protocol, universe)!);
    return `${PROTOCOL_NAMES[protocol]} ${formatRanges(numbers)}`;
  });
  if (patch.layout === 'none')
    return `no pixel channels, and ${wireDescription(wall)}${patch.control ? ' for the control fixture' : ''}`;
  const matrix = `as one ${patch.snake ? 'snaking ' : ''}matrix${(patch.scale ?? 1) > 1 ? ` at scale ${patch.scale!}` : ''}`;
  const layout = {
    modules: `${patch.modulesPerUniverse ? `${layoutWords(wall, { ...patch, layout: 'modules' })}, ` : ''}with a fixture for each module`,
    raster: `${layoutWords(wall, { channelsPerUniverse: patch.channelsPerUniverse })}, ${matrix}`,
    stream: 'with the modules end to end',
    map: 'as its map says',
  }[patch.layout];
  return `${[...wires, ...(wall.input.ddp ? ['DDP'] : [])].join(' or ')}${startWords(patch)}, ${layout}`;
}
