/** Red, green and blue for each pixel, row by row from the top left. */
export interface Picture<Samples extends Uint8Array | Uint16Array = Uint8Array> {
  readonly width: number;
  readonly height: number;
  readonly rgb: Samples;
}

/** A picture with 8 or 16 bits a sample. */
export type AnyPicture = Picture<Uint8Array | Uint16Array>;

export function blankPicture(width: number, height: number): Picture {
  return { width, height, rgb: new Uint8Array(width * height * 3) };
}

/** Stretches a picture to another size; each new pixel is the mean of those that it covers. */
export function resize<Samples extends Uint8Array | Uint16Array>(
  picture: Picture<Samples>,
  width: number,
  height: number,
): Picture<Samples> {
  if (picture.width === width && picture.height === height) return picture;
  const rgb = new (picture.rgb instanceof Uint16Array ? Uint16Array : Uint8Array)(width * height * 3) as Samples;
  const span = (index: number, from: number, to: number): [number, number] => {
    const start = Math.floor((index * from) / to);
    return [start, Math.max(start + 1, Math.floor(((index + 1) * from) / to))];
  };
  for (let y = 0; y < height; y++) {
    const [top, bottom] = span(y, picture.height, height);
    for (let x = 0; x < width; x++) {
      const [left, right] = span(x, picture.width, width);
      for (let component = 0; component < 3; component++) {
        let sum = 0;
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++)
            sum += picture.rgb[(row * picture.width + column) * 3 + component]!;
        }
        rgb[(y * width + x) * 3 + component] = Math.round(sum / ((bottom - top) * (right - left)));
      }
    }
  }
  return { width, height, rgb };
}

/** Rec. 601 luma, in the range of its arguments. */
export function luma(red: number, green: number, blue: number): number {
  return ((299 * red + 587 * green + 114 * blue + 500) / 1000) | 0;
}
