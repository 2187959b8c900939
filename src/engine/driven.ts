// The one meaning of "a desk drives this pixel": a desk that is on show is sending all of its channels.
import { Coverage, type Mask } from '../colour/overlay.js';
import { isSent, isSentWhole, slotWinner, type MergedInput } from '../input/merged.js';
import type { Frame } from '../model/frame.js';
import { hasPixelChannels, UNIVERSE_SIZE } from '../model/wall.js';

const isSlotSent = ({ universes }: MergedInput, slot: number): boolean =>
  isSent(universes[Math.floor(slot / UNIVERSE_SIZE)]!, slot % UNIVERSE_SIZE);

/** The value that a desk is sending now in a channel of the master or the control fixture. DDP carries only pixels. */
export function sentValue({ universes }: MergedInput, slot: number): number | undefined {
  const universe = universes[Math.floor(slot / UNIVERSE_SIZE)]!;
  const winners = universe.winners.filter(({ sender }) => sender.protocol !== 'ddp');
  const at = slot % UNIVERSE_SIZE;
  return isSent({ ...universe, winners }, at) ? slotWinner(winners, at, universe.merge)?.levels[at] : undefined;
}

/** True if every desk that is on show in a universe of pixels came after a tick. */
export const areAllDesksLater = ({ universes, wall }: MergedInput, tick: number): boolean =>
  universes
    .filter(({ hasPixels, index }) => hasPixels || index >= wall.universes.length)
    .every(({ winners }) => winners.every(({ sender }) => sender.desk.firstTick > tick));

/** `pixel` is a place in `Wall.slotOf`. */
export function isDriven(merger: MergedInput, pixel: number): boolean {
  const { slotOf, channelsPerPixel } = merger.wall;
  for (let slot = slotOf[pixel]!; slot < slotOf[pixel]! + channelsPerPixel; slot++)
    if (!hasPixelChannels(merger.wall) || !isSlotSent(merger, slot)) return false;
  return true;
}

export function isAnyDriven(merger: MergedInput): boolean {
  const { modules, panel } = merger.wall;
  const count = panel.width * panel.height;
  if (merger.universes.every(({ winners }) => winners.length === 0)) return false;
  return modules.some(({ universeIndexes }, index) => {
    if (universeIndexes.every((at) => merger.universes[at]!.winners.length === 0)) return false;
    for (let pixel = index * count; pixel < (index + 1) * count; pixel++) if (isDriven(merger, pixel)) return true;
    return false;
  });
}

/** The driven pixels. It writes over `reused`, if that has the wall's size. */
export function drivenMask(merger: MergedInput, reused: Mask | undefined): Mask {
  const { wall, universes } = merger;
  const count = wall.panel.width * wall.panel.height;
  const modules = new Uint8Array(wall.modules.length);
  const pixels = reused?.pixels?.length === wall.slotOf.length ? reused.pixels : new Uint8Array(wall.slotOf.length);
  for (const [index, { universeIndexes }] of wall.modules.entries()) {
    let driven = 0;
    if (universeIndexes.every((at) => isSentWhole(universes[at]!))) driven = count;
    else if (universeIndexes.some((at) => universes[at]!.winners.length > 0))
      for (let pixel = index * count; pixel < (index + 1) * count; pixel++)
        driven += pixels[pixel] = Number(isDriven(merger, pixel));
    modules[index] = driven === 0 ? Coverage.none : driven === count ? Coverage.all : Coverage.some;
  }
  return { modules, pixels };
}

/** Replaces the look that the desks' frame holds, in every slot that no desk sends. Without `look`, those go dark. */
export function replaceHeldLook(merger: MergedInput, look: Frame | undefined): void {
  const { frame } = merger;
  for (const universe of merger.universes) {
    if (isSentWhole(universe) || (!look && frame.revisions[universe.index] === 0)) continue;
    for (let slot = 0, at = universe.index * UNIVERSE_SIZE; slot < UNIVERSE_SIZE; slot++, at++) {
      if (isSent(universe, slot)) continue;
      frame.values[at] = look?.values[at] ?? 0;
      frame.known[at] = look?.known[at] ?? 0;
    }
    universe.wasLeft = true;
    frame.edited(universe.index);
  }
}
