import type { GreyPicture } from '../../common/picture.js';
import { pitchOf, type Lattice } from './lattice.js';

const SMALLEST_SIDE = 24;
/** A cell is read from the smallest copy in which it is this wide. That averages the noise, and adds little blur. */
const READ_PITCH = 4;

/** A grey copy of the photo, each of whose pixels is `scale` of the photo's across. */
export interface Copy extends GreyPicture {
  readonly scale: number;
}

/** The grey at a place given in cells from a lattice's own point. */
export type Sampler = (across: number, down: number) => number;

function halved(from: Copy): Copy {
  const [width, height, source] = [from.width >> 1, from.height >> 1, from.greys];
  const greys = new Uint8Array(width * height);
  for (let y = 0; y < height; y++)
    for (let x = 0, at = 2 * y * from.width; x < width; x++, at += 2)
      greys[y * width + x] =
        (source[at]! + source[at + 1]! + source[at + from.width]! + source[at + from.width + 1]! + 2) >> 2;
  return { width, height, scale: from.scale * 2, greys };
}

/** A photo in grey, at its own size and at each half of that. */
export class GreyPhoto {
  readonly width: number;
  readonly height: number;
  /** The largest first. */
  readonly copies: readonly Copy[];

  /** With `isInverse`, black and white change places, so that the inverse of a code reads as the code. */
  constructor({ width, height, greys }: GreyPicture, isInverse = false) {
    const copies: Copy[] = [{ width, height, scale: 1, greys: isInverse ? greys.map((grey) => 255 - grey) : greys }];
    for (let side = Math.min(width, height); side >= 2 * SMALLEST_SIDE; side >>= 1) copies.push(halved(copies.at(-1)!));
    this.width = width;
    this.height = height;
    this.copies = copies;
  }

  contains({ x, y }: Lattice): boolean {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  /** Beyond the photo's edge, it gives the grey at the edge. */
  sampler(lattice: Lattice): Sampler {
    const pitch = pitchOf(lattice);
    const { width, height, scale, greys } =
      this.copies.findLast((copy) => pitch / copy.scale >= READ_PITCH) ?? this.copies[0]!;
    const { x, y, acrossX, acrossY, downX, downY } = lattice;
    return (across, down) => {
      const column = Math.max(0, Math.min(width - 1.001, (x + across * acrossX + down * downX) / scale - 0.5));
      const row = Math.max(0, Math.min(height - 1.001, (y + across * acrossY + down * downY) / scale - 0.5));
      const at = (row | 0) * width + (column | 0);
      const right = column - (column | 0);
      const upper = greys[at]! + (greys[at + 1]! - greys[at]!) * right;
      const lower = greys[at + width]! + (greys[at + width + 1]! - greys[at + width]!) * right;
      return upper + (lower - upper) * (row - (row | 0));
    };
  }
}
