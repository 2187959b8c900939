import { isSameFile } from '../common/files.js';
import type { OutputSettings, Wall } from '../model/wall.js';

/** What stops each of these outputs from working on this wall. `index` is the output's place in the list. */
export function outputProblems(wall: Wall, outputs: readonly OutputSettings[]): { index: number; message: string }[] {
  return outputs.flatMap(({ target }, index) =>
    target.kind === 'file' && wall.files.some((file) => isSameFile(file, target.path))
      ? [{ index, message: `${target.path} is one of the wall's own files, so it will not be overwritten` }]
      : [],
  );
}
