import { dirname } from 'node:path';
import type { Size } from '../common/picture-fit.js';
import { inspectFile } from '../files/inspect.js';
import { decodePicture, MAX_PICTURE_BYTES } from '../files/pictures/read.js';
import { readInputFile } from '../files/read.js';
import { DEFAULT_IDLE_AFTER_MS, type IdleSettings } from '../model/wall.js';
import type { FindFile } from './locate.js';
import type { ProfileSource } from './source.js';
import type { WallSettings } from './wall-schema.js';

/** The bridge plays the file from a thread. These keys are not enumerable, so that posting a wall decodes nothing. */
function withFrames(idle: Omit<IdleSettings, 'frames'>, size: Size): IdleSettings {
  let decoded: Pick<IdleSettings, 'frames' | 'warning'> | undefined;
  const decode = (): NonNullable<typeof decoded> => {
    const { frames, warning } = decodePicture(idle.file, readInputFile(idle.file, MAX_PICTURE_BYTES), size, idle);
    const toBytes = (rgb: Uint8Array | Uint16Array): Uint8Array =>
      rgb instanceof Uint8Array ? rgb : Uint8Array.from(rgb, (value) => value >> 8);
    return {
      frames: frames.map(({ picture, durationMs }) => ({ rgb: toBytes(picture.rgb), ms: durationMs || Infinity })),
      warning,
    };
  };
  return Object.defineProperties(idle, {
    frames: { get: () => (decoded ??= decode()).frames },
    warning: { get: () => (decoded ??= decode()).warning },
  }) as IdleSettings;
}

/** With `isOptional`, the file is not looked at: whatever is wrong with it is found when it is played. */
export function compileIdle(
  source: ProfileSource,
  findFile: FindFile,
  { picture, after: afterMs = DEFAULT_IDLE_AFTER_MS, fade: fadeMs = 0, ...fitting }: NonNullable<WallSettings['idle']>,
  size: Size,
  isOptional: boolean,
): IdleSettings | undefined {
  if (picture === undefined) return undefined;
  return source.attempt(['idle', 'picture'], () => {
    const file = findFile(dirname(source.file), picture);
    if (!isOptional) inspectFile(file);
    return withFrames({ file, afterMs, fadeMs, ...fitting }, size);
  });
}
