import { z } from 'zod';
import { DAY_MS } from '../common/duration.js';
import { FITS, type Fit } from '../common/picture-fit.js';
import { FONTS, type FontName } from '../model/clip.js';
import { amount, choice, colourText, duration, list, section, text, whole } from './fields.js';

export const MAX_CLIPS = 1000;
export const MAX_FADE_MS = 3_600_000;
const MAX_ITEMS = 1000;

/** A clip as it is written. Which keys go together is checked when it is compiled. */
export interface ClipSettings {
  readonly file?: string;
  readonly text?: string;
  readonly clock?: string;
  readonly feed?: string;
  readonly folder?: string;
  readonly playlist?: readonly ClipSettings[];
  readonly clip?: string;
  readonly number?: number;
  readonly fit?: Fit;
  readonly background?: string;
  readonly colour?: string;
  readonly font?: FontName;
  readonly height?: number;
  readonly scroll?: number;
  readonly over?: ClipSettings;
  readonly for?: number;
  readonly fade?: number;
}

const inner: z.ZodType<ClipSettings> = z.lazy(() => clip);

const keys = section({
  file: text(4096).optional().describe('A picture, a video, a sequence or a recording.'),
  text: text(2000).optional().describe('Words to show.'),
  clock: text(200).optional().describe('The time in this format, such as HH:mm.'),
  feed: text(4096).optional().describe("A network stream's URL, or a capture device."),
  folder: text(4096).optional().describe('A folder whose files play in turn.'),
  playlist: list(inner)
    .min(1, { error: 'must list at least one item' })
    .max(MAX_ITEMS, { error: `must list at most ${MAX_ITEMS} items` })
    .optional()
    .describe('Clips that play in turn: each a name, a file, or a clip written in place.'),
  clip: text(4096).optional().describe("Another clip's name."),
  number: whole(1, 255).optional().describe('How a desk calls it.'),
  fit: choice(FITS).optional().describe('How a picture of another shape is put on the wall. Default stretch.'),
  background: colourText.optional().describe('What shows beside it, and through it. Default black.'),
  colour: colourText.optional().describe('text, clock: the colour of the letters. Default white.'),
  font: choice(FONTS).optional().describe('text, clock: default wide.'),
  height: whole(8, 1024).optional().describe('text, clock: pixels for each line, a multiple of 8. Default 8.'),
  scroll: amount(0, 10_000, 'px/s').optional().describe('text, clock: pixels a second, to the left.'),
  over: inner.optional().describe('text, clock: the clip that it lies over.'),
  for: duration(50, DAY_MS).optional().describe("An item's time in a playlist, or each file's in a folder."),
  fade: duration(0, MAX_FADE_MS).optional().describe('How long an item takes to fade in. Default 0s.'),
});

/** Bare text stands for `clip`, and a bare list for `playlist`. */
const clip: z.ZodType<ClipSettings> = z
  .preprocess((value) => {
    if (Array.isArray(value)) return { playlist: value };
    return typeof value === 'string' || typeof value === 'number' ? { clip: value } : value;
  }, keys)
  .meta({ alsoAs: [{ type: 'string', minLength: 1 }, { type: 'number' }, { type: 'array', minItems: 1 }] });

export const clipsSchema = z.record(z.string(), clip, { error: 'must be a set of names, each with its clip' });
