import { InputError } from '../../common/errors.js';
import type { Notify } from '../../common/notice.js';
import { checkFitting, fitPicture, type Fitting } from '../../common/picture-fit.js';
import { blankPicture, type AnyPicture } from '../../common/picture.js';
import type { ChannelRange } from '../../files/sequence/header.js';
import type { DdpRun, Wall } from '../../model/wall.js';
import { encodePicture } from '../../wall/encode.js';
import type { FileFrame } from './playable.js';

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

/** A sequence's channels are the wall's pixels, as DDP's bytes are. Throws an InputError if they miss the wall. */
function checkedRuns(path: string, wall: Wall, ranges: readonly ChannelRange[], notify: Notify): DdpRun[] {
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
  return runs;
}

/** A frame as a picture of the wall's size, or as the channels that a desk would send. */
export type WallFrame = { readonly picture: AnyPicture } | { readonly slots: Uint8Array };

/** Gives the function that puts a file's frames on one wall. Pixels that a sequence lacks are dark. */
export function wallFrames(
  path: string,
  wall: Wall,
  fitting: Fitting,
  notify: Notify,
): (frame: FileFrame) => WallFrame {
  const { fit, background } = checkFitting(fitting);
  const { width, height, ddpPictureSlot } = wall;
  let plan: { readonly key: string; readonly runs: readonly DdpRun[]; readonly dark: Uint8Array } | undefined;
  return (frame) => {
    if ('picture' in frame) return { picture: fitPicture(frame.picture, wall, fit, background) };
    const key = JSON.stringify(frame.ranges);
    if (plan?.key !== key) {
      const black = blankPicture(width, height);
      const dark = ddpPictureSlot === undefined ? encodePicture(wall, black) : black.rgb;
      plan = { key, runs: checkedRuns(path, wall, frame.ranges, notify), dark };
    }
    const bytes = plan.dark.slice();
    for (const { offset, slot, length } of plan.runs)
      bytes.set(frame.channels.subarray(offset, offset + length), slot - (ddpPictureSlot ?? 0));
    return ddpPictureSlot === undefined ? { slots: bytes } : { picture: { width, height, rgb: bytes } };
  };
}
