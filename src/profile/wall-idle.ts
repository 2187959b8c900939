import { dirname } from 'node:path';
import { inspectFile } from '../files/inspect.js';
import { DEFAULT_IDLE_AFTER_MS, type IdleSettings } from '../model/wall.js';
import type { FindFile } from './locate.js';
import type { ProfileSource } from './source.js';
import type { WallSettings } from './wall-schema.js';

/** With `isOptional`, the file is not looked at: whatever is wrong with it is found when it is played. */
export function compileIdle(
  source: ProfileSource,
  findFile: FindFile,
  { picture, after: afterMs = DEFAULT_IDLE_AFTER_MS, fade: fadeMs = 0, ...fitting }: NonNullable<WallSettings['idle']>,
  isOptional: boolean,
): IdleSettings | undefined {
  if (picture === undefined) return undefined;
  return source.attempt(['idle', 'picture'], () => {
    const file = findFile(dirname(source.file), picture);
    if (!isOptional) inspectFile(file);
    return { file, afterMs, fadeMs, ...fitting };
  });
}
