import type { GreyPicture } from '../../common/picture.js';
import { openPicture } from '../../files/pictures/read.js';

/** A picture file at its own size, upright as its EXIF data says. Throws an InputError that starts with `name`. */
export const readPhoto = (name: string, bytes: Uint8Array): GreyPicture =>
  openPicture(name, bytes, { width: 1, height: 1 }).greys();
