import type { Wall } from '../model/wall.js';
import { compileDdp } from './compile.js';

/** New first channels, by module address. Each module stays in its universe. */
export type ChannelMoves = ReadonlyMap<number, number>;

/** A wall of the `modules` layout with some modules at other channels. They may overlap, as any fixtures can. */
export function moveModules(wall: Wall, moves: ChannelMoves): Wall {
  const pixels = wall.panel.width * wall.panel.height;
  const slotOf = wall.slotOf.slice();
  const modules = wall.modules.map((module, index) => {
    const channel = moves.get(module.address);
    if (channel === undefined) return module;
    for (let at = index * pixels; at < (index + 1) * pixels; at++) slotOf[at]! += channel - module.channel;
    return { ...module, channel };
  });
  return { ...wall, modules, slotOf, ddpRuns: compileDdp(slotOf, wall.channelsPerPixel, wall.input.ddpOffset) };
}
