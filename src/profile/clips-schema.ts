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
  file: text(4096).optional().describe('A picture, video, sequence or recording.'),
  text: text(2000).optional().describe('Words to show.'),
  clock: text(200).optional().describe('The time, in a format such as `HH:mm`.'),
  feed: text(4096).optional().describe("A network stream's URL, or a capture device."),
  folder: text(4096).optional().describe('A folder whose files play in natural order: `2.png` before `10.png`.'),
  playlist: list(inner)
    .min(1, { error: 'must list at least one item' })
    .max(MAX_ITEMS, { error: `must list at most ${MAX_ITEMS} items` })
    .optional()
    .describe('Clips that play in turn, each named or written in place.'),
  clip: text(4096).optional().describe("Another clip's name."),
  number: whole(1, 255).optional().describe('The number by which a desk calls it, from 1 to 255.'),
  fit: choice(FITS)
    .optional()
    .describe(
      '`stretch` (the default) fills the wall, `contain` shows all of the picture, and `cover` fills and crops.',
    ),
  background: colourText
    .optional()
    .describe('The colour beside and behind it, such as `white`, `ff8000` or `255,128,0`; black by default.'),
  colour: colourText.optional().describe('The colour of letters; white by default.'),
  font: choice(FONTS).optional().describe('`wide` (the default) has 8 pixels a letter, and `narrow` about 4.'),
  height: whole(8, 1024).optional().describe('Pixels for each line of text, in multiples of 8.'),
  scroll: amount(0, 10_000, 'px/s')
    .optional()
    .describe('Pixels a second. Text that does not fit scrolls unless this is 0.'),
  over: inner.optional().describe('The clip behind the text.'),
  for: duration(50, DAY_MS)
    .optional()
    .describe("The time of a playlist's item or a folder's file. The default is once through, or 10 s."),
  fade: duration(0, MAX_FADE_MS).optional().describe('The time that an item takes to fade in.'),
});

/** Bare text stands for `clip`, and a bare list for `playlist`. */
const clip: z.ZodType<ClipSettings> = z
  .preprocess((value) => {
    if (Array.isArray(value)) return { playlist: value };
    return typeof value === 'string' || typeof value === 'number' ? { clip: value } : value;
  }, keys)
  .meta({ alsoAs: [{ type: 'string', minLength: 1 }, { type: 'number' }, { type: 'array', minItems: 1 }] });

export const clipsSchema = z.record(z.string(), clip, { error: 'must be a set of names, each with its clip' });
