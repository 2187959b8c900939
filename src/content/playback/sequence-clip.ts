import { InputError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { blankPicture } from '../../common/picture.js';
import { unusableFile } from '../../files/kind.js';
import { openFile, type OpenFile } from '../../files/open.js';
import type { ChannelRange } from '../../files/sequence/header.js';
import { readSequence } from '../../files/sequence/read.js';
import type { DdpRun, Wall } from '../../model/wall.js';
import { encodePicture } from '../../wall/encode.js';
import { perWall, type Clip, type ClipFrame } from './clip.js';

const MOST_RANGES_NAMED = 4;

/** The wall's runs that the ranges hold, with each `offset` now a place in a stored frame. */
function runsInFrame({ ddpRuns }: Wall, ranges: readonly ChannelRange[]): DdpRun[] {
  const runs: DdpRun[] = [];
  let stored = 0;
  for (const { first, count } of ranges) {
    for (const { offset, slot, length } of ddpRuns) {
      const [from, to] = [Math.max(offset, first), Math.min(offset + length, first + count)];
      if (from < to) runs.push({ offset: stored + from - first, slot: slot + from - offset, length: to - from });
    }
    stored += count;
  }
  return runs;
}

const lengthOf = (runs: readonly DdpRun[]): number => runs.reduce((sum, { length }) => sum + length, 0);

/** In channels from 1, as xLights shows them. */
function mismatch(path: string, wall: Wall, ranges: readonly ChannelRange[]): string {
  const held = ranges.slice(0, MOST_RANGES_NAMED).map(({ first, count }) => `${first + 1}-${first + count}`);
  const more = ranges.length > MOST_RANGES_NAMED ? ' and more' : '';
  const [first, last] = [wall.ddpRuns[0]!, wall.ddpRuns.at(-1)!];
  return `${path} holds channels ${held.join(', ')}${more}, and the wall takes ${first.offset + 1}-${last.offset + last.length}`;
}

/** Gives the function that makes a wall's channels of a stored frame. Pixels that the sequence lacks are dark. */
function spreader(
  path: string,
  wall: Wall,
  ranges: readonly ChannelRange[],
  notify: Notify,
): (frame: Buffer) => Uint8Array {
  const runs = runsInFrame(wall, ranges);
  const cure = "Set input.ddpOffset to the wall's start channel in the show, less 1";
  if (runs.length === 0) {
    const likely = ranges.length === 1 ? `: perhaps ${ranges[0]!.first}` : '';
    throw new InputError(`${mismatch(path, wall, ranges)}, so none of it would be seen. ${cure}${likely}.`);
  }
  if (lengthOf(runs) < lengthOf(wall.ddpRuns)) {
    const message = `${mismatch(path, wall, ranges)}, so part of the wall stays dark. ${cure}, and check its size.`;
    notify({ level: 'warning', event: 'sequence-short', message });
  }
  const dark = encodePicture(wall, blankPicture(wall.width, wall.height));
  return (frame) => {
    const slots = dark.slice();
    for (const { offset, slot, length } of runs) slots.set(frame.subarray(offset, offset + length), slot);
    return slots;
  };
}

/** An .fseq file, whose channels are the wall's pixels as DDP's bytes are. Later passes open it again. */
export function sequenceClip(path: string, opened: OpenFile, firstWall: Wall, notify: Notify): Clip {
  let file = opened;
  let sequence = readSequence(path, file);
  const spreaderOf = (ranges: readonly ChannelRange[]): ((wall: Wall) => (frame: Buffer) => Uint8Array) =>
    perWall((wall) => spreader(path, wall, ranges, notify));
  let spreaderFor = spreaderOf(sequence.ranges);
  spreaderFor(firstWall);
  let isFresh = true;
  const reopen = (): void => {
    const before = JSON.stringify(sequence.ranges);
    file.queue.close();
    file = openFile(path);
    if (file.kind.id !== 'fseq') throw unusableFile(path, file.kind, 'an .fseq sequence');
    sequence = readSequence(path, file);
    if (JSON.stringify(sequence.ranges) !== before) spreaderFor = spreaderOf(sequence.ranges);
  };
  return {
    isStill: false,
    *frames(): Generator<ClipFrame, void> {
      if (!isFresh) reopen();
      isFresh = false;
      for (const frame of sequence.frames)
        yield { durationMs: sequence.stepMs, slots: (wall) => spreaderFor(wall)(frame) };
    },
    close: () => file.queue.close(),
  };
}
