import { readFile } from 'node:fs/promises';
import { errorCode } from '../../common/errors.js';
import type { PlayLogParts } from '../../runtime/sign/play-log.js';

async function rowsIn({ path, bytes }: PlayLogParts['files'][number]): Promise<Buffer> {
  try {
    const file = (await readFile(path)).subarray(0, bytes);
    return file.subarray(file.indexOf('\n', file.indexOf('\n') + 1) + 1, file.lastIndexOf('\n') + 1);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return Buffer.alloc(0);
    throw error;
  }
}

/** The whole proof of play, oldest first. */
export async function playedCsv({ heading, files, rows }: PlayLogParts): Promise<Buffer> {
  return Buffer.concat([Buffer.from(heading), ...(await Promise.all(files.map(rowsIn))), Buffer.from(rows)]);
}
