import type { BoardView } from '../board/view.js';
import { blankPicture, type Picture } from '../../common/picture.js';
import { isEpaper, levelsPerModule, UNDRIVEN } from '../../model/panel.js';
import { panelOf } from '../../stream/descriptor.js';
import { forEachPixel } from '../../wall/geometry.js';
import { paletteOf } from './palette.js';

/** The whole wall in sRGB as the optical model says that it looks, a pixel for a pixel. Gaps are black. */
export function drawWall(view: BoardView): Picture {
  const { descriptor } = view;
  if (!descriptor) return blankPicture(1, 1);
  const picture = blankPicture(descriptor.width, descriptor.height);
  const { width, height, rgb } = picture;
  for (const module of descriptor.modules) {
    const panel = panelOf(descriptor, module);
    const palette = paletteOf(panel);
    const shown = view.levelsOf(module.address);
    const isDriven = shown?.length === levelsPerModule(panel);
    const levels = isDriven ? shown : new Uint8Array(3).fill(isEpaper(panel.scheme) ? UNDRIVEN : 0);
    const stride = isDriven ? panel.layers.length : 0;
    forEachPixel(module, panel, (pixel, x, y) => {
      if (x < width && y < height) palette(levels, pixel * stride, rgb, (y * width + x) * 3);
    });
  }
  return picture;
}
