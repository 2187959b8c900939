// Puts sightings together as a wall. Whatever is in doubt is left out, because a tap is cheaper than a wrong place.
import { grouped } from '../../common/maps.js';
import type { Placement } from '../../model/wall.js';
import { findOverlaps, type Size } from '../../wall/geometry.js';
import { cellArea } from './lattice.js';
import type { Sighting, Sightings } from './sightings.js';
import { measureSpacings, type Spacing } from './spacings.js';

/** Sightings whose places relative to each other are known. */
export type Group = Map<Sighting, Placement>;

/** A second picture of the wall, in a mirror or on a screen, is told from the wall only if it is this much smaller. */
const CLEARLY_SMALLER = 0.5;

const areaOf = (group: Group): number => [...group.keys()].reduce((sum, { lattice }) => sum + cellArea(lattice), 0);

/** Those of which half the spacings, or more, fit no whole number. */
function misfits(spacings: readonly Spacing[]): Sighting[] {
  return [...grouped(spacings, ({ from }) => from)]
    .filter(([, own]) => 2 * own.filter(({ offset }) => !offset).length >= own.length)
    .map(([sighting]) => sighting);
}

/** Joins sightings by each spacing, in order, that is sure or that another agrees with. The groups that cover most of the photo come first. */
function groupsOf(sightings: readonly Sighting[], spacings: readonly Spacing[]): Group[] {
  const alone = (each: Sighting): Group => new Map([[each, { address: each.address, x: 0, y: 0, ...each.turn }]]);
  const groups = new Map(sightings.map((each) => [each, alone(each)]));
  const byStart = grouped(spacings, ({ from }) => from);
  /** How far a spacing would move the group at its end, to join the one at its start. */
  const shiftOf = ({ from, to, offset }: Spacing): number[] => {
    const [start, end] = [groups.get(from)!.get(from)!, groups.get(to)!.get(to)!];
    return [start.x + offset![0] - end.x, start.y + offset![1] - end.y];
  };
  const isSeconded = (spacing: Spacing, first: Group, second: Group): boolean =>
    [...first.keys()]
      .flatMap((each) => byStart.get(each) ?? [])
      .some(
        (other) =>
          other !== spacing &&
          other.offset &&
          second.has(other.to) &&
          shiftOf(other).join() === shiftOf(spacing).join(),
      );
  for (const spacing of spacings) {
    const [first, second] = [groups.get(spacing.from), groups.get(spacing.to)];
    if (!spacing.offset || !first || !second || first === second) continue;
    if (!spacing.isSure && !isSeconded(spacing, first, second)) continue;
    const [larger, smaller, sign] = first.size >= second.size ? [first, second, 1] : [second, first, -1];
    const [x = 0, y = 0] = shiftOf(spacing).map((pixels) => sign * pixels);
    for (const [sighting, place] of smaller) {
      larger.set(sighting, { ...place, x: place.x + x, y: place.y + y });
      groups.set(sighting, larger);
    }
  }
  const areas = new Map([...new Set(groups.values())].map((group) => [group, areaOf(group)]));
  return [...areas.keys()].sort((a, b) => areas.get(b)! - areas.get(a)!);
}

/** Those that overlap, or that are not where one of their spacings says. */
function contradicted(panel: Size, group: Group, spacings: readonly Spacing[]): Sighting[] {
  const members = [...group.keys()];
  const overlapping = findOverlaps([...group.values()], panel).flatMap((pair) => pair.map((at) => members[at]!));
  const misplaced = spacings.flatMap(({ from, to, offset }) => {
    const [start, end] = [group.get(from), group.get(to)];
    return offset && start && end && (end.x - start.x !== offset[0] || end.y - start.y !== offset[1]) ? [from, to] : [];
  });
  return [...overlapping, ...misplaced];
}

/** Those whose code is seen twice, as in a shiny floor, and their neighbours, which may be reflections too. */
function reflected([wall, ...others]: readonly Group[], spacings: readonly Spacing[]): Sighting[] {
  const leastArea = CLEARLY_SMALLER * areaOf(wall!);
  const rivals = [wall!, ...others.filter((group) => areaOf(group) > leastArea)].flatMap((group) => [...group.keys()]);
  const twins = new Set([...grouped(rivals, ({ address }) => address).values()].filter((all) => all.length > 1).flat());
  return [...twins, ...spacings.filter(({ from }) => twins.has(from)).map(({ to }) => to)];
}

/** Moves places so that the leftmost and the topmost are at 0, and puts them in address order. */
export function fromTopLeft(modules: readonly Placement[]): Placement[] {
  const [left, top] = [Math.min(...modules.map(({ x }) => x)), Math.min(...modules.map(({ y }) => y))];
  return modules.map((each) => ({ ...each, x: each.x - left, y: each.y - top })).sort((a, b) => a.address - b.address);
}

/** The largest set of sightings that agree with each other. */
export function arrange(panel: Size, sightings: Sightings): Group {
  const spacings = measureSpacings(panel, sightings);
  const doubted = new Set(misfits(spacings));
  for (;;) {
    const groups = groupsOf(
      sightings.all.filter((each) => !doubted.has(each)),
      spacings,
    );
    const [wall] = groups;
    if (!wall) return new Map();
    const before = doubted.size;
    for (const each of [...contradicted(panel, wall, spacings), ...reflected(groups, spacings)]) doubted.add(each);
    if (doubted.size === before) return wall;
  }
}
