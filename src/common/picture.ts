/** Red, green and blue for each pixel, row by row from the top left. */
export interface Picture<Samples extends Uint8Array | Uint16Array = Uint8Array> {
  readonly width: number;
  readonly height: number;
  readonly rgb: Samples;
}

/** A picture with 8 or 16 bits a sample. */
export type AnyPicture = Picture<Uint8Array | Uint16Array>;

/** A picture that is made a row at a time, so that a large one need never be held whole. */
export interface PictureRows {
  readonly width: number;
  readonly height: number;
  /** The next call may write over it. */
  row(y: number): Uint16Array;
}

/** A grey from 0 to 255 for each pixel. */
export interface GreyPicture {
  readonly width: number;
  readonly height: number;
  readonly greys: Uint8Array;
}

export function blankPicture(width: number, height: number): Picture {
  return { width, height, rgb: new Uint8Array(width * height * 3) };
}

export function eightBit({ width, height, rgb }: AnyPicture): Picture {
  if (rgb instanceof Uint8Array) return { width, height, rgb };
  const picture = blankPicture(width, height);
  for (let at = 0; at < rgb.length; at++) picture.rgb[at] = rgb[at]! >> 8;
  return picture;
}

export function inGrey(picture: AnyPicture | PictureRows): GreyPicture {
  const { width, height } = picture;
  const greys = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const row = 'row' in picture ? picture.row(y) : picture.rgb.subarray(y * width * 3);
    const shift = row instanceof Uint8Array ? 0 : 8;
    for (let x = 0; x < width; x++)
      greys[y * width + x] = luma(row[x * 3]! >> shift, row[x * 3 + 1]! >> shift, row[x * 3 + 2]! >> shift);
  }
  return { width, height, greys };
}

/** A part of a picture, in its pixels. Its edges need not be whole numbers. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** The old pixels under one new pixel, along one axis: the first of them, and the share that each has. */
interface PixelWeights {
  readonly first: number;
  readonly shares: readonly number[];
}

function pixelWeights(start: number, length: number, limit: number, count: number): PixelWeights[] {
  return Array.from({ length: count }, (_, index) => {
    const from = start + (index * length) / count;
    const to = Math.min(limit, start + ((index + 1) * length) / count);
    const first = Math.floor(from);
    const shares: number[] = [];
    for (let pixel = first; pixel < to; pixel++)
      shares.push((Math.min(to, pixel + 1) - Math.max(from, pixel)) / (to - from));
    return { first, shares };
  });
}

/** Just over a half, so that equal means round alike whatever order they were summed in. */
const ROUNDING = 0.500001;

/** Stretches a picture, or a part of it, to another size. Each new pixel is the mean of the area that it covers. */
export function resize<Samples extends Uint8Array | Uint16Array = Uint16Array>(
  picture: Picture<Samples> | PictureRows,
  width: number,
  height: number,
  part?: Area,
): Picture<Samples> {
  const isWhole = 'rgb' in picture;
  if (isWhole && !part && picture.width === width && picture.height === height) return picture;
  const area = part ?? { left: 0, top: 0, width: picture.width, height: picture.height };
  const rgb = new (isWhole && picture.rgb instanceof Uint8Array ? Uint8Array : Uint16Array)(
    width * height * 3,
  ) as Samples;
  const columns = pixelWeights(area.left, area.width, picture.width, width);
  const row = new Float64Array(picture.width * 3);
  let at = 0;
  for (const rows of pixelWeights(area.top, area.height, picture.height, height)) {
    row.fill(0);
    for (const [index, share] of rows.shares.entries()) {
      const y = rows.first + index;
      const source = isWhole ? picture.rgb.subarray(y * row.length) : picture.row(y);
      for (let sample = 0; sample < row.length; sample++) row[sample]! += source[sample]! * share;
    }
    for (const { first, shares } of columns) {
      for (let component = 0; component < 3; component++) {
        let mean = ROUNDING;
        for (let index = 0; index < shares.length; index++)
          mean += row[(first + index) * 3 + component]! * shares[index]!;
        rgb[at++] = mean;
      }
    }
  }
  return { width, height, rgb };
}

/** Rec. 601 luma, in the range of its arguments. */
export function luma(red: number, green: number, blue: number): number {
  return ((299 * red + 587 * green + 114 * blue + 500) / 1000) | 0;
}
