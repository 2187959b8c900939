import { blankPicture, type Picture } from '../../common/picture.js';

/** Red rises to the right and green downwards, with a white square at the top left: a misplaced module breaks the fade. */
export function testPicture(width: number, height: number): Picture {
  const picture = blankPicture(width, height);
  const corner = Math.max(1, Math.floor(Math.min(width, height) / 8));
  const fade = (position: number, length: number): number => Math.round((255 * position) / Math.max(1, length - 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [red, green] = [fade(x, width), fade(y, height)];
      const colour = x < corner && y < corner ? [255, 255, 255] : [red, green, 255 - Math.max(red, green)];
      picture.rgb.set(colour, (y * width + x) * 3);
    }
  }
  return picture;
}
