// The commands that choose what a wall plays.
import { z } from 'zod';
import { InputError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { checkFitting, fitPicture, type Fitting } from '../common/picture-fit.js';
import { eightBit, type Picture } from '../common/picture.js';
import { findClip } from '../content/clips/clip-player.js';
import { PixelOrder } from '../content/pixel-order.js';
import type { Engine } from '../engine/engine.js';
import type { Clip } from '../model/clip.js';
import { MAX_FADE_MS } from '../profile/clips-schema.js';
import { duration } from '../profile/fields.js';
import { body, commandsFor, NO_INPUT } from './command.js';

export interface ClipTarget {
  readonly engine: Engine;
  readonly notify: Notify;
  /** Is called when the operator has chosen a clip, or ended one. */
  readonly onChoice: () => void;
  readonly previewClip: (clip: Clip) => Promise<Uint8Array>;
}

export interface FadeOptions {
  /** Such as `1s`. By default it is a cut. */
  readonly fade?: string;
}

export type ShowOptions = FadeOptions & Fitting;

const PLAY_USAGE = 'The body must name a clip, as in {"clip": "logo", "fade": "1s"}';
const SHOW_USAGE = 'A picture must have a whole width and height, and in rgb three bytes for each pixel';

const fade = z
  .unknown()
  .optional()
  .transform((value, context) => {
    const { data = 0, error } = duration(0, MAX_FADE_MS).optional().safeParse(value);
    if (error) context.addIssue('"fade" must be a duration of up to an hour, with its unit, such as "1s"');
    return data;
  });

const side = z.int({ error: SHOW_USAGE }).min(1, { error: SHOW_USAGE });

const command = commandsFor<ClipTarget>();

export const CLIP_COMMANDS = {
  playClip: command({
    description: 'Plays a `clip`, with an optional `fade` such as `"1s"`.',
    right: 'control',
    route: { method: 'PUT', path: '/api/play' },
    schema: body('a choice of clip', PLAY_USAGE, { clip: z.string({ error: PLAY_USAGE }), fade }),
    run({ engine: { compositor, wall }, notify, onChoice }, { clip, fade: fadeMs }) {
      compositor.clips.choose('operator', findClip(wall, clip), { fadeMs });
      onChoice();
      notify({ level: 'info', event: 'clip-chosen', message: `The clip "${clip}" is chosen.` });
      return { clip };
    },
  }),
  stopClip: command({
    description: 'Ends that clip, and takes `?fade=1s`.',
    right: 'control',
    route: { method: 'DELETE', path: '/api/play' },
    schema: z.object({ fade }).prefault({}),
    run({ engine: { compositor }, notify, onChoice }, { fade: fadeMs }) {
      const before = compositor.clips.chosenBy('operator');
      compositor.clips.choose('operator', undefined, { fadeMs });
      onChoice();
      if (before !== undefined)
        notify({ level: 'info', event: 'clip-ended', message: `The clip "${before}" is ended.` });
      return { clip: null };
    },
  }),
  show: command({
    description: "Shows a program's own pixels in place of a clip.",
    right: 'control',
    schema: z.object({
      width: side,
      height: side,
      rgb: z.union([z.instanceof(Uint8Array), z.instanceof(Uint8ClampedArray), z.array(z.number())], SHOW_USAGE),
      fit: z.custom<Fitting['fit']>().optional(),
      background: z.string({ error: '"background" must be text, such as "ff8000"' }).optional(),
      fade,
    }),
    run({ engine: { compositor, wall }, onChoice }, { width, height, rgb, fade: fadeMs, ...fitting }) {
      if (rgb.length !== width * height * 3)
        throw new InputError(`${SHOW_USAGE}: ${width}x${height} needs ${width * height * 3}, and it has ${rgb.length}`);
      const { fit, background } = checkFitting(fitting);
      // A copy, because the program may draw its next picture in the same bytes.
      const picture: Picture = { width, height, rgb: new Uint8Array(new Uint8ClampedArray(rgb).buffer) };
      compositor.clips.choose('operator', eightBit(fitPicture(picture, wall, fit, background)), { fadeMs });
      onChoice();
    },
  }),
  look: command({
    description: "Gives the wall's present look as a picture that would play as it, without the bridge's own master.",
    right: 'watch',
    schema: NO_INPUT,
    run: ({ engine: { compositor, wall } }) => new PixelOrder(wall).toPicture(compositor.look().bytes),
  }),
  previewClip: command({
    description: 'Shows how the clip `?name=logo` starts.',
    right: 'watch',
    route: { method: 'GET', path: '/api/clip.png', reply: 'png' },
    schema: z.object({ name: z.string({ error: 'The query must name a clip, as in ?name=logo' }) }),
    run: ({ engine, previewClip }, { name }) => previewClip(findClip(engine.wall, name)),
  }),
};
