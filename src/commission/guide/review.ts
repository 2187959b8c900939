// Says what a save would change, in words and line by line.
import { formatRanges } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import type { Wall } from '../../model/wall.js';
import { compareChannels, firstChannelOf, startsElsewhere, type MovedPlace } from '../../runtime/channel-moves.js';
import { describePatch } from './describe-patch.js';
import { diffLines } from './diff-lines.js';
import type { Review } from './messages.js';
import { cellKey, placedOn, type Board, type Plan } from './plan.js';
import type { Answers } from './questions.js';
import { calibrationsIn, type SavedWall } from './saved-wall.js';

const MOST_PLACES_NAMED = 12;
const REPATCH = 'A console that is patched the old way needs a new file.';

interface Draft {
  readonly text: string;
  readonly wall: Wall;
}

const isIn = ({ outputs }: Wall, { to }: Board): boolean => outputs.some(({ target }) => target.text === to);

function boardChanges(plan: Plan, saved: SavedWall, after: Wall): string[] {
  const inUse = plan.boards.filter((board) => placedOn(plan, board).length > 0 || isIn(after, board));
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
      !before || before !== saved.placeAt(module) || before.rotate !== module.rotate || before.flip !== module.flip
    );
  });
  const [turned, mirrored] = [changed.filter(({ rotate }) => rotate !== 0), changed.filter(({ flip }) => flip)];
  const wasFilled = new Set(saved.plan.placed.map(cellKey));
  const emptied = saved.emptyPlaces(plan).filter((place) => wasFilled.has(cellKey(place)));
  const removed = [...saved.plan.placed, ...saved.emptyPlaces(saved.plan)].filter(
    (place) => saved.placeAt(place) && (place.column >= plan.columns || place.row >= plan.rows),
  );
  return [
    changed.length > 0 &&
      `Places ${counted(changed.length, 'module')}: ${turned.length} turned, ${mirrored.length} mirrored.`,
    emptied.length > 0 && `Leaves ${counted(emptied.length, 'place')} empty.`,
    removed.length > 0 && `Removes ${counted(removed.length, 'place')} from the wall and from the patch.`,
  ].filter((line) => line !== false);
}

function describeMove(move: MovedPlace, before: Wall, after: Wall): string {
  const { was, is, pixels } = move;
  const how = startsElsewhere(move)
    ? `from ${firstChannelOf(before, was)} to ${firstChannelOf(after, is)}`
    : `${counted(pixels, 'pixel')}, though its first channel stays`;
  return `Module ${is.address}, at ${is.x},${is.y}: ${how}.`;
}

/** What a console that is patched for the saved wall would get wrong. */
async function channelReview(saved: SavedWall, after: Wall): Promise<Pick<Review, 'cautions' | 'moves'>> {
  if (saved.isBlank) return { cautions: [], moves: [] };
  const { moved, others } = await compareChannels(saved.wall, after);
  const pixels = moved.reduce((sum, each) => sum + each.pixels, 0);
  const which = formatRanges(moved.map(({ is }) => is.address));
  const cautions = [
    moved.length > 0 &&
      `The channels of ${counted(moved.length, 'module')} move (${which}), for ${counted(pixels, 'pixel')} in all. ${REPATCH}`,
    others.length > 0 && `With this save, ${others.join('; ')}. ${REPATCH}`,
  ].filter((line) => line !== false);
  const moves = moved.slice(0, MOST_PLACES_NAMED).map((move) => describeMove(move, saved.wall, after));
  if (moved.length > moves.length) moves.push(`… and ${counted(moved.length - moves.length, 'more module')}.`);
  return { cautions, moves };
}

function lostCalibrations(saved: SavedWall, draft: Draft): string[] {
  const kept = [...calibrationsIn(draft.text).values()];
  const lost = [...calibrationsIn(saved.text).values()];
  for (const file of kept) if (lost.includes(file)) lost.splice(lost.indexOf(file), 1);
  return lost.map(
    (file) =>
      `A module that was replaced or has gone takes its calibration, ${file}, with it. Calibrate the new one afresh.`,
  );
}

function unplacedModules(plan: Plan, answers: Answers): string[] {
  return plan.boards.flatMap((board) => {
    const placed = new Set(placedOn(plan, board).map(({ wire }) => wire));
    const reported = answers.get(board.to) ?? [];
    const unplaced = reported.filter((wire) => !placed.has(wire));
    if (unplaced.length === 0) return [];
    return `${board.to} reports ${counted(reported.length, 'module')}, and the wall has no place for ${unplaced.length} of them (${formatRanges(unplaced)}). Under Place, press Look for more modules.`;
  });
}

export async function reviewSave(
  plan: Plan,
  saved: SavedWall,
  draft: Draft,
  left: number | null,
  answers: Answers,
): Promise<Review> {
  const [before, after] = [saved.wall, draft.wall];
  const channels = await channelReview(saved, after);
  const changes = [
    before.name !== after.name && `Names the wall “${after.name}”.`,
    (before.width !== after.width || before.height !== after.height) &&
      `Makes the wall ${after.width}x${after.height} pixels. It was ${before.width}x${before.height}.`,
    ...(plan.placed.length > 0 ? [...boardChanges(plan, saved, after), ...moduleChanges(plan, saved)] : []),
    describePatch(before) !== describePatch(after) && `Listens to ${describePatch(after)}.`,
  ];
  const cautions = [
    ...channels.cautions,
    ...new Set(lostCalibrations(saved, draft)),
    ...(left === 0 ? unplacedModules(plan, answers) : []),
    left !== 0 &&
      `${left === null ? 'Some modules are' : counted(left, 'module is', 'modules are')} not placed yet, and will stay dark.`,
    plan.placed.length === 0 && 'No module is placed, so the modules and outputs in the file stay as they are.',
    ...plan.boards.map(
      (board) =>
        placedOn(plan, board).length === 0 &&
        !isIn(after, board) &&
        `${board.to} has no placed module, so it is not saved.`,
    ),
  ];
  return {
    changes: changes.filter((line) => line !== false),
    cautions: cautions.filter((line) => line !== false),
    moves: channels.moves,
    diff: diffLines(saved.text, draft.text),
  };
}
