import type { Size } from '../../common/picture-fit.js';
import { resize, type AnyPicture, type GreyPicture, type PictureRows } from '../../common/picture.js';

const ORIENTATION_TAG = 0x0112;
const UPRIGHT = 1;

/** The orientation, from 1 to 8, in a block of EXIF data. Data that is damaged counts as upright, as in a viewer. */
export function orientationOf(exif: Buffer): number {
  const isLittle = exif.toString('latin1', 0, 2) === 'II';
  const read = (at: number, bytes: number): number => {
    if (at + bytes > exif.length) return 0;
    return isLittle ? exif.readUIntLE(at, bytes) : exif.readUIntBE(at, bytes);
  };
  const directory = read(4, 4);
  for (let entry = 0; entry < read(directory, 2); entry++) {
    const at = directory + 2 + entry * 12;
    if (read(at, 2) !== ORIENTATION_TAG) continue;
    const isLong = read(at + 2, 2) === 4;
    const orientation = read(at + 8, isLong ? 4 : 2);
    return orientation >= 1 && orientation <= 8 ? orientation : UPRIGHT;
  }
  return UPRIGHT;
}

export function uprightSize({ width, height }: Size, orientation: number): Size {
  return orientation >= 5 ? { width: height, height: width } : { width, height };
}

/** `samples` has the same number for each pixel. */
function turned<Samples extends Uint8Array | Uint16Array>(
  stored: Size,
  samples: Samples,
  orientation: number,
): Samples {
  const swapsAxes = orientation >= 5;
  const mirrorsColumns = [2, 3, 7, 8].includes(orientation);
  const mirrorsRows = [3, 4, 6, 7].includes(orientation);
  const components = samples.length / (stored.width * stored.height);
  const { width } = uprightSize(stored, orientation);
  const upright = samples.slice() as Samples;
  let from = 0;
  for (let row = 0; row < stored.height; row++) {
    const down = mirrorsRows ? stored.height - 1 - row : row;
    for (let column = 0; column < stored.width; column++) {
      const across = mirrorsColumns ? stored.width - 1 - column : column;
      const to = (swapsAxes ? across * width + down : down * width + across) * components;
      for (let component = 0; component < components; component++) upright[to + component] = samples[from++]!;
    }
  }
  return upright;
}

export function turnUpright(picture: AnyPicture | PictureRows, orientation: number): AnyPicture | PictureRows {
  if (orientation === UPRIGHT) return picture;
  const stored = resize(picture, picture.width, picture.height);
  return { ...uprightSize(stored, orientation), rgb: turned(stored, stored.rgb, orientation) };
}

export function turnGreysUpright(stored: GreyPicture, orientation: number): GreyPicture {
  if (orientation === UPRIGHT) return stored;
  return { ...uprightSize(stored, orientation), greys: turned(stored, stored.greys, orientation) };
}
