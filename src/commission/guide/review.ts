// Says what a save would change, in words and line by line.
import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import type { Module, Wall } from '../../model/wall.js';
import { describePatch } from './listen.js';
import type { DiffLine, Review } from './messages.js';
import { placedOn, type Plan } from './plan.js';
import type { SavedWall } from './saved-wall.js';

const CONTEXT_LINES = 1;
const MAX_DIFF_LINES = 400;

/** A line diff made in one pass, which is correct but not always the shortest. */
function allLines(before: string, after: string): DiffLine[] {
  const [old, fresh] = [before.trimEnd().split(/\r?\n/), after.trimEnd().split(/\r?\n/)];
  const lastSeen = (lines: string[]): Map<string, number> => new Map(lines.map((line, index) => [line, index]));
  const [lastInOld, lastInFresh] = [lastSeen(old), lastSeen(fresh)];
  const lines: DiffLine[] = [];
  for (let [a, b] = [0, 0]; a < old.length || b < fresh.length;) {
    const comesLater = a < old.length && (lastInFresh.get(old[a]!) ?? -1) >= b;
    const isNew = b < fresh.length && (lastInOld.get(fresh[b]!) ?? -1) < a;
    if (old[a] === fresh[b]) {
      lines.push({ kind: 'same', text: old[a++]! });
      b++;
    } else if (a < old.length && !(comesLater && isNew)) lines.push({ kind: 'removed', text: old[a++]! });
    else lines.push({ kind: 'added', text: fresh[b++]! });
  }
  return lines;
}

export function diffLines(before: string, after: string): DiffLine[] {
  const lines = allLines(before, after);
  const isNearChange = (index: number): boolean =>
    lines.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some(({ kind }) => kind !== 'same');
  const shown = lines.flatMap((line, index): DiffLine[] => {
    if (isNearChange(index)) return [line];
    return index > 0 && isNearChange(index - 1) ? [{ kind: 'skipped', text: '…' }] : [];
  });
  if (shown.length <= MAX_DIFF_LINES) return shown;
  return [
    ...shown.slice(0, MAX_DIFF_LINES),
    { kind: 'skipped', text: `… and ${counted(shown.length - MAX_DIFF_LINES, 'more line')}` },
  ];
}

function boardChanges(plan: Plan, saved: SavedWall): string[] {
  const inUse = plan.boards.filter((board) => placedOn(plan, board).length > 0);
  const gone = saved.plan.boards.filter(({ id }) => !inUse.some((board) => board.id === id));
  return [
    ...inUse.flatMap((board) => {
      const before = saved.plan.boards.find(({ id }) => id === board.id);
      if (!before) return `Adds the board ${board.to}, with ${counted(placedOn(plan, board).length, 'module')}.`;
      return before.to === board.to ? [] : `Moves the board ${before.to} to ${board.to}.`;
    }),
    ...gone.map(({ to }) => `Removes the board ${to}.`),
  ];
}

function moduleChanges(plan: Plan, saved: SavedWall): string[] {
  const changed = plan.placed.filter((module) => {
    const before = saved.moduleOf(module);
    return (
      !before || before !== saved.moduleAt(module) || before.rotate !== module.rotate || before.flip !== module.flip
    );
  });
  const [turned, mirrored] = [changed.filter(({ rotate }) => rotate !== 0), changed.filter(({ flip }) => flip)];
  const removed = saved.plan.placed.length - plan.placed.length;
  return [
    changed.length > 0 &&
      `Places ${counted(changed.length, 'module')}: ${turned.length} turned, ${mirrored.length} mirrored.`,
    removed > 0 && `Leaves ${counted(removed, 'place')} empty.`,
  ].filter((line) => line !== false);
}

/** The modules whose place on the wall listened to other channels before. */
function movedChannels(before: Wall, after: Wall): Module[] {
  const old = new Map(before.modules.map((module) => [`${module.x},${module.y}`, module]));
  return after.modules.filter(({ x, y, universe, channel }) => {
    const was = old.get(`${x},${y}`);
    return was && (was.universe !== universe || was.channel !== channel);
  });
}

export function reviewSave(
  plan: Plan,
  saved: SavedWall,
  draft: { text: string; wall: Wall },
  left: number | null,
): Review {
  const [before, after] = [saved.wall, draft.wall];
  const moved = saved.isBlank ? [] : movedChannels(before, after);
  const changes = [
    before.name !== after.name && `Names the wall “${after.name}”.`,
    (before.width !== after.width || before.height !== after.height) &&
      `Makes the wall ${after.width}x${after.height} pixels. It was ${before.width}x${before.height}.`,
    ...(plan.placed.length > 0 ? [...boardChanges(plan, saved), ...moduleChanges(plan, saved)] : []),
    describePatch(before) !== describePatch(after) && `Listens to ${describePatch(after)}.`,
  ];
  const cautions = [
    moved.length > 0 &&
      `The channels of ${counted(moved.length, 'module')} move (${formatRanges(moved.map(({ address }) => address))}). A console that is patched the old way needs a new file.`,
    left !== 0 &&
      `${left === null ? 'Some modules are' : counted(left, 'module is', 'modules are')} not placed yet, and will stay dark.`,
    plan.placed.length === 0 && 'No module is placed, so the modules and outputs in the file stay as they are.',
    ...plan.boards.map(
      (board) => placedOn(plan, board).length === 0 && `${board.to} has no placed module, so it is not saved.`,
    ),
  ];
  return {
    changes: changes.filter((line) => line !== false),
    cautions: cautions.filter((line) => line !== false),
    diff: diffLines(saved.text, draft.text),
  };
}
