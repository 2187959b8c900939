import { CONTROL_ADDRESS } from '../model/control.js';
import type { Wall } from '../model/wall.js';
import { compileDdp } from './ddp.js';
import { withEveryPlace } from './empty-places.js';

/** New first channels, by module address, or by -1 for the control fixture. Each stays in its universe. */
export type ChannelMoves = ReadonlyMap<number, number>;

function movedControl({ patch, controlSlot }: Wall, channel: number | undefined): Partial<Wall> {
  const { control } = patch;
  if (!control || channel === undefined) return {};
  return {
    patch: { ...patch, control: { ...control, channel } },
    controlSlot: controlSlot! + channel - control.channel,
  };
}

/** A wall with its control fixture, or modules of the `modules` layout, at other channels. They may overlap, as any fixtures can. */
export function moveModules(wall: Wall, moves: ChannelMoves): Wall {
  const control = movedControl(wall, moves.get(CONTROL_ADDRESS));
  if (!wall.modules.some(({ address }) => moves.has(address))) return { ...wall, ...control };
  const pixels = wall.panel.width * wall.panel.height;
  const slotOf = wall.slotOf.slice();
  const modules = wall.modules.map((module, index) => {
    const channel = moves.get(module.address);
    if (channel === undefined) return module;
    for (let at = index * pixels; at < (index + 1) * pixels; at++) slotOf[at]! += channel - module.channel;
    return { ...module, channel };
  });
  const moved = { ...wall, ...control, modules, slotOf };
  return { ...moved, ...compileDdp(withEveryPlace(moved)) };
}
