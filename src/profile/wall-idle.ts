import { dirname } from 'node:path';
import { readPicture } from '../files/pictures/read.js';
import type { IdleSettings } from '../model/wall.js';
import type { Size } from '../wall/geometry.js';
import { pathFrom } from './locate.js';
import type { ProfileSource } from './source.js';
import type { WallSettings } from './wall-schema.js';

const DEFAULT_AFTER_MS = 10_000;

/** The idle picture at the wall's size; undefined once its mistake is reported. */
export function readIdle(
  source: ProfileSource,
  { picture, after = DEFAULT_AFTER_MS, fade = 0, ...fitting }: NonNullable<WallSettings['idle']>,
  size: Size,
): IdleSettings | undefined {
  return source.attempt(['idle', 'picture'], () => {
    const file = pathFrom(dirname(source.file), picture);
    const { frames, warning } = readPicture(file, size, fitting);
    return {
      file,
      afterMs: after,
      fadeMs: fade,
      frames: frames.map(({ picture: { rgb }, durationMs }) => ({
        rgb: rgb instanceof Uint8Array ? rgb : new Uint8Array(rgb.length).map((_, at) => rgb[at]! >> 8),
        ms: durationMs || Infinity,
      })),
      warning,
    };
  });
}
