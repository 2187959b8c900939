import { existsSync } from 'node:fs';
import { InputError } from '../common/errors.js';
import type { Fitting } from '../common/picture-fit.js';
import { blankPicture } from '../common/picture.js';
import { topLevel } from '../model/panel.js';
import { hasPixelChannels, type Wall } from '../model/wall.js';
import { controlSlots, encodePicture } from '../wall/encode.js';
import { findPattern, isMoving, PATTERN_NAMES, patternSlots } from '../wall/patterns.js';
import { PixelOrder } from '../content/pixel-order.js';
import { Decoder } from '../content/playback/decoder.js';
import { FileOpener } from '../content/playback/file-opener.js';
import { Player, type ReadChunk } from '../content/playback/player.js';
import { Frame } from '../model/frame.js';
import { print, say } from './print.js';

/** The channels to send at a time; undefined when there is no more to show. */
export type Frames = (seconds: number) => Uint8Array | undefined;

export interface FrameOptions extends Fitting {
  readonly step: number;
  readonly levels: number;
}

const STEP_PATTERNS = ['steps', 'steps-cyan', 'steps-magenta', 'steps-yellow'];
export const SEND_PATTERNS = [...PATTERN_NAMES, ...STEP_PATTERNS];

/** Holds each of some evenly spaced drive levels in turn, and prints it as a row to fill a reading into. */
function steps(wall: Wall, name: string, { step, levels }: FrameOptions): Frames {
  if (wall.patch.mode !== 'direct')
    throw new InputError(
      `${name} sends drive levels, so the wall must have "patch: { mode: direct }", here and in the bridge.`,
    );
  const { layers, scheme } = wall.panel;
  const colour = name.split('-')[1];
  const layer = layers.findIndex((each) => each.colour === colour);
  if (colour !== undefined && (layer < 0 || layers.length === 1))
    throw new InputError('This panel has one layer. Use "steps".');
  const top = topLevel(wall.panel);
  const count = Math.min(levels, top + 1);
  let shown: { index: number; slots: Uint8Array } | undefined;
  print(`layer,level,${scheme === 'epd-grey' ? 'lightness' : 'luminance'}`);
  return (seconds) => {
    const index = Math.min(Math.floor((seconds * 1000) / step), (shown?.index ?? -1) + 1);
    if (index >= count) return undefined;
    if (shown?.index !== index) {
      const level = Math.round((index * top) / (count - 1));
      const picture = blankPicture(wall.width, wall.height);
      // The other layers stay fully open, so that light reaches the one being measured.
      for (const at of picture.rgb.keys()) picture.rgb[at] = layer < 0 || at % 3 === layer ? level : top;
      shown = { index, slots: encodePicture(wall, picture) };
      print(`${colour ?? (layers.length === 1 ? 'grey' : 'all')},${level},`);
    }
    return shown.slots;
  };
}

/** A file at its own pace, round and round. */
async function looped(wall: Wall, path: string, { fit, background }: Fitting, signal: AbortSignal): Promise<Frames> {
  const settings = { path, loops: true, fit, background };
  const decoder = new Decoder(settings, new FileOpener());
  signal.addEventListener('abort', () => decoder.close());
  const read: ReadChunk = (target, nowMs) => decoder.read(target, nowMs);
  const player = Player.start(settings, wall, await read(wall, 0), read, ({ message }) => say(message));
  let slots = encodePicture(wall, blankPicture(wall.width, wall.height));
  let order: PixelOrder | undefined;
  let lastFault: string | undefined;
  return (seconds) => {
    const picture = player.at({ wall, nowMs: seconds * 1000 })?.picture;
    if (player.fault !== lastFault && (lastFault = player.fault) !== undefined) say(lastFault);
    // What a recording leaves out keeps its last value.
    if (picture instanceof Frame)
      slots = slots.map((last, slot) => (picture.known[slot] ? picture.values[slot]! : last));
    else if (picture) slots = encodePicture(wall, (order ??= new PixelOrder(wall)).toPicture(picture.bytes));
    return slots;
  };
}

/** The channels that call up a clip, if the wall has a control fixture and a clip of that name. */
function calledClip(wall: Wall, name: string): Uint8Array | undefined {
  const clip = wall.patch.control && wall.clips.find((each) => each.name === name);
  if (clip && clip.number === undefined)
    throw new InputError(`A desk cannot call the clip "${name}". Give it a number.`);
  return clip && controlSlots(wall, { clip: clip.number, mix: 255 });
}

/** `picture` is a clip's name, a pattern's name, or a file's path. A file stays open until `signal` is aborted. */
export async function framesOf(
  wall: Wall,
  picture: string,
  options: FrameOptions,
  signal: AbortSignal,
): Promise<Frames> {
  const called = existsSync(picture) && hasPixelChannels(wall) ? undefined : calledClip(wall, picture);
  if (called) return () => called;
  if (!hasPixelChannels(wall)) {
    const cure = wall.patch.control ? 'Give the name of a clip that has a number.' : 'Add patch.control to call clips.';
    throw new InputError(`With "layout: none", the wall has no channels for ${picture}. ${cure}`);
  }
  if (STEP_PATTERNS.includes(picture.toLowerCase())) return steps(wall, picture.toLowerCase(), options);
  const pattern = findPattern(picture);
  if (pattern && isMoving(pattern)) return (seconds) => patternSlots(pattern, wall, seconds);
  if (!pattern && !existsSync(picture))
    throw new InputError(
      `There is no file ${picture}, and no pattern of that name. The patterns are ${SEND_PATTERNS.join(', ')}.`,
    );
  if (!pattern) return looped(wall, picture, options, signal);
  const slots = patternSlots(pattern, wall);
  return () => slots;
}
