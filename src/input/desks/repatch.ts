import { Frame } from '../../model/frame.js';
import {
  dimmerRuns,
  frameUniverses,
  hasPixelChannels,
  pixelUniverses,
  UNIVERSE_SIZE,
  wireNumber,
  type Wall,
} from '../../model/wall.js';
import { Universe, type Source } from './sources.js';

export interface Patched {
  readonly wall: Wall;
  readonly frame: Frame;
  readonly universes: readonly Universe[];
}

/** For each universe, the last slot that the wall reads. */
function extentsOf(wall: Wall): Uint16Array {
  const extents = new Uint16Array(frameUniverses(wall).length);
  const read = (slot: number, length: number): void => {
    for (let index = Math.floor(slot / UNIVERSE_SIZE); index * UNIVERSE_SIZE < slot + length; index++)
      extents[index] = Math.max(extents[index]!, Math.min(UNIVERSE_SIZE, slot + length - index * UNIVERSE_SIZE));
  };
  for (const { slot, length } of [...wall.ddpRuns, ...dimmerRuns(wall)]) read(slot, length);
  if (wall.ddpPictureSlot !== undefined && hasPixelChannels(wall))
    for (const slot of wall.slotOf) read(slot, wall.channelsPerPixel);
  return extents;
}

/** True if the same packets reach the same universes, as after most reloads. */
function listensAlike({ wall: before, universes }: Patched, wall: Wall): boolean {
  const [was, is] = [before, wall].map((each) =>
    [each.patch.artnet, each.patch.sacn, each.input.ddp, pixelUniverses(each)].join(),
  );
  const numbers = frameUniverses(wall);
  const isSame = ({ number, artnet, sacn }: Universe, index: number): boolean =>
    number === numbers[index] &&
    artnet === wireNumber(wall.patch, 'artnet', number) &&
    sacn === wireNumber(wall.patch, 'sacn', number);
  return was === is && universes.length === numbers.length && universes.every(isSame);
}

/**
 * The universes of a new wall. One that keeps a wire number keeps its levels, and its sources on that protocol. The
 * other sources are `orphans`.
 */
export function repatched(before: Patched, wall: Wall): Patched & { orphans: Source[] } {
  const extents = extentsOf(wall);
  if (listensAlike(before, wall)) {
    for (const universe of before.universes) {
      universe.extent = extents[universe.index]!;
      universe.merge = wall.input.merge;
    }
    return { wall, frame: before.frame, universes: before.universes, orphans: [] };
  }
  const unclaimed = new Set(before.universes);
  const byNumber = new Map(before.universes.map((universe) => [universe.number, universe]));
  const earlierOn = (protocol: 'artnet' | 'sacn', number: number): Universe | undefined => {
    const [wire, first] = [wireNumber(wall.patch, protocol, number), before.wall.patch[protocol]];
    const earlier = wire === undefined || first === false || wire < first ? undefined : byNumber.get(wire - first + 1);
    return earlier && unclaimed.has(earlier) ? earlier : undefined;
  };
  const withPixels = new Set(pixelUniverses(wall));
  const orphans: Source[] = [];
  const frame = new Frame(extents.length);
  const universes = frameUniverses(wall).map((number, index) => {
    const kept = {
      artnet: earlierOn('artnet', number),
      sacn: earlierOn('sacn', number),
      ddp: wall.input.ddp ? byNumber.get(number) : undefined,
    };
    const inUse = Object.entries(kept).find(([protocol, earlier]) =>
      earlier?.winners.some(({ sender }) => sender.protocol === protocol),
    );
    const earlier = inUse?.[1] ?? kept.artnet ?? kept.sacn ?? kept.ddp;
    const universe = earlier && unclaimed.delete(earlier) ? earlier : new Universe();
    if (universe === earlier) frame.copyUniverse(index, before.frame, earlier.index);
    orphans.push(...universe.sources.filter(({ sender }) => kept[sender.protocol] !== universe));
    const hasPixels = withPixels.has(number);
    for (const { desk, rows, row } of universe.sources)
      if (desk.protocol !== 'ddp') desk.cutter.movePart(rows.part[row]!, index, hasPixels ? 1 : 0);
    const [artnet, sacn] = [wireNumber(wall.patch, 'artnet', number), wireNumber(wall.patch, 'sacn', number)];
    const extent = extents[index];
    return Object.assign(universe, { index, number, artnet, sacn, extent, hasPixels, merge: wall.input.merge });
  });
  return { wall, frame, universes, orphans: [...orphans, ...[...unclaimed].flatMap(({ sources }) => sources)] };
}
