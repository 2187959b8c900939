import type { Notify } from '../common/notice.js';
import { decodePicture, MAX_PICTURE_BYTES } from '../files/pictures/read.js';
import { readInputFile } from '../files/read.js';
import type { Wall } from '../model/wall.js';
import { encodePicture } from '../pipeline/wall/encode.js';

/** The channels that show a PNG file on the wall. A picture of another size is stretched to fit, and that is said. */
export function pictureSlots(wall: Wall, path: string, notify: Notify, chunks?: Iterable<Buffer>): Uint8Array {
  const { original: picture, frames } = decodePicture(path, readInputFile(path, MAX_PICTURE_BYTES, chunks), wall);
  if (picture.width !== wall.width || picture.height !== wall.height) {
    const message = `${path} is ${picture.width}x${picture.height} and the wall is ${wall.width}x${wall.height}, so it is stretched to fit.`;
    notify({ level: 'warning', event: 'picture-resized', message });
  }
  return encodePicture(wall, frames[0]!.picture);
}
