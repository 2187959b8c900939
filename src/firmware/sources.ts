import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../common/package.js';
import type { BoardName, Input } from './boards.js';

export interface CompilerInputs {
  readonly files: readonly string[];
  readonly includes: readonly string[];
}

const INPUT_FILES: Readonly<Record<Input, readonly string[]>> = {
  stream: ['firmware/core/input-stream.c', 'firmware/core/status.c', 'examples/ewds.c'],
  dmx: ['firmware/core/input-dmx.c'],
};

/** The portable core, which any C compiler can build. */
export function coreSources(input: Input): CompilerInputs {
  const shared = ['board', 'picture', 'planes', 'scan'].map((name) => `firmware/core/${name}.c`);
  return {
    files: [...shared, ...INPUT_FILES[input]].map(packagePath),
    includes: ['firmware/core', 'examples'].map(packagePath),
  };
}

/** The core and a board's port. */
export function imageSources(board: BoardName, input: Input): CompilerInputs {
  const core = coreSources(input);
  const folders = ['firmware/cortex-m', `firmware/${board}`].map(packagePath);
  const inFolder = (folder: string): string[] => readdirSync(folder).map((name) => join(folder, name));
  const portFiles = folders.flatMap(inFolder).filter((path) => path.endsWith('.c'));
  return { files: [...core.files, ...portFiles.sort()], includes: [...core.includes, ...folders] };
}
