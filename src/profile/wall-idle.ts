import { dirname } from 'node:path';
import { InputError } from '../common/errors.js';
import { resize } from '../common/picture.js';
import { readPng } from '../files/pictures/png.js';
import type { IdleSettings } from '../model/wall.js';
import type { Size } from '../pipeline/wall/geometry.js';
import { pathFrom } from './locate.js';
import type { ProfileSource } from './source.js';
import type { WallSettings } from './wall-schema.js';

const DEFAULT_AFTER_MS = 10_000;

/** The idle picture at the wall's size; undefined once its mistake is reported. */
export function readIdle(
  source: ProfileSource,
  { picture, after = DEFAULT_AFTER_MS, fade = 0 }: NonNullable<WallSettings['idle']>,
  { width, height }: Size,
): IdleSettings | undefined {
  const file = pathFrom(dirname(source.file), picture);
  try {
    const rgb = Uint8Array.from(resize(readPng(file), width, height).rgb, (sample) => sample >> 8);
    return { file, afterMs: after, fadeMs: fade, frames: [{ rgb, ms: Infinity }] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    source.report(['idle', 'picture'], error.message);
    return undefined;
  }
}
