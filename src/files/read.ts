import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { causeOf, InputError } from '../common/errors.js';

export const MEGABYTE = 1024 * 1024;
/** Many files are opened only to see what they are. */
const FIRST_CHUNK_BYTES = 8192;
const CHUNK_BYTES = 256 * 1024;

/** A whole file. One over `limit` bytes is refused without being read to its end, even if it is a pipe. */
export function readInputFile(path: string, limit: number, opened?: Iterable<Buffer>): Buffer {
  const tooLarge = new InputError(`${path}: the file is larger than the limit of ${limit / MEGABYTE} MB`);
  const chunks: Buffer[] = [];
  let total = 0;
  for (const chunk of opened ?? readChunks(path, (size) => (size > limit ? tooLarge : undefined))) {
    if ((total += chunk.length) > limit) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A file of any length, piece by piece. Each piece is the caller's to keep. */
export function* readChunks(path: string, objection?: (size: number) => Error | undefined): Generator<Buffer, void> {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const refusal = objection?.(fstatSync(file).size);
    if (refusal) throw refusal;
    for (let size = FIRST_CHUNK_BYTES; ; size = CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafe(size);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${path}: cannot read it: ${causeOf(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
