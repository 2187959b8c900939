import { InputError } from './errors.js';
import { resize, type AnyPicture, type PictureRows } from './picture.js';

export const FITS = ['contain', 'cover', 'stretch'] as const;
export type Fit = (typeof FITS)[number];

/** How a picture is put on a wall of another shape. */
export interface Fitting {
  /** `stretch` by default. */
  readonly fit?: Fit;
  /** What shows beside a contained picture and through a transparent one, such as `#ff8000`. Black by default. */
  readonly background?: string;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Colour = readonly [red: number, green: number, blue: number];

const NAMED_COLOURS = new Map(
  Object.entries({
    black: '000000',
    white: 'ffffff',
    grey: '808080',
    gray: '808080',
    red: 'ff0000',
    green: '00ff00',
    blue: '0000ff',
    cyan: '00ffff',
    magenta: 'ff00ff',
    yellow: 'ffff00',
  }),
);

export const COLOUR_FORMS = 'a name such as white, hex digits such as ff8000, or three numbers such as 255,128,0';

/** Undefined if the text has none of `COLOUR_FORMS`. */
export function parseColour(text: string): Colour | undefined {
  const typed = text.trim().toLowerCase();
  const numbers = /^(\d+) *, *(\d+) *, *(\d+)$/.exec(typed)?.slice(1).map(Number);
  if (numbers) return numbers.every((value) => value <= 255) ? [numbers[0]!, numbers[1]!, numbers[2]!] : undefined;
  const digits = NAMED_COLOURS.get(typed) ?? /^(?:#|0x)?([\da-f]{6}|[\da-f]{3})$/.exec(typed)?.[1];
  if (digits === undefined) return undefined;
  const value = parseInt(digits.length === 3 ? digits.replace(/./g, '$&$&') : digits, 16);
  return [value >> 16, (value >> 8) & 255, value & 255];
}

/** Fills in the defaults, and refuses what a program may have passed unchecked. */
export function checkFitting({ fit = 'stretch', background = 'black' }: Fitting): { fit: Fit; background: Colour } {
  if (!FITS.includes(fit)) throw new InputError(`The fit "${fit}" is not one of ${FITS.join(', ')}.`);
  const colour = parseColour(background);
  if (!colour) throw new InputError(`The background "${background}" is not a colour. Write ${COLOUR_FORMS}.`);
  return { fit, background: colour };
}

function contain(picture: AnyPicture | PictureRows, { width, height }: Size, background: Colour): AnyPicture {
  const scale = Math.min(width / picture.width, height / picture.height);
  const scaled = (length: number): number => Math.max(1, Math.round(length * scale));
  const inner = resize(picture, scaled(picture.width), scaled(picture.height));
  const isDeep = inner.rgb instanceof Uint16Array;
  const rgb = new (isDeep ? Uint16Array : Uint8Array)(width * height * 3);
  for (let at = 0; at < rgb.length; at++) rgb[at] = background[at % 3]! * (isDeep ? 257 : 1);
  const [left, top] = [(width - inner.width) >> 1, (height - inner.height) >> 1];
  for (let y = 0; y < inner.height; y++)
    rgb.set(inner.rgb.subarray(y * inner.width * 3, (y + 1) * inner.width * 3), ((top + y) * width + left) * 3);
  return { width, height, rgb };
}

function cover(picture: AnyPicture | PictureRows, size: Size): AnyPicture {
  const width = Math.min(picture.width, (picture.height * size.width) / size.height);
  const height = Math.min(picture.height, (picture.width * size.height) / size.width);
  // The cut starts on a whole pixel, so that a picture which needs no scaling stays sharp.
  const [left, top] = [(picture.width - width) >> 1, (picture.height - height) >> 1];
  return resize(picture, size.width, size.height, { left, top, width, height });
}

export function fitPicture(picture: AnyPicture | PictureRows, size: Size, fit: Fit, background: Colour): AnyPicture {
  if (fit === 'contain') return contain(picture, size, background);
  return fit === 'cover' ? cover(picture, size) : resize(picture, size.width, size.height);
}
