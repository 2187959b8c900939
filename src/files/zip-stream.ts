import { createReadStream, statSync } from 'node:fs';
import { PassThrough, type Readable } from 'node:stream';
import { causeOf, RunError } from '../common/errors.js';

/** A file on disk is stored as it is, since it is a video or a picture. */
export type ZipEntry =
  | { readonly name: string; readonly data: Uint8Array; readonly isDeflated: boolean }
  | { readonly name: string; readonly path: string }
  | { readonly name: string; readonly isFolder: true };

/** A zip that is yet to be written. It is plain data, so it can cross to another thread. */
export interface ZipPlan {
  readonly name: string;
  readonly entries: readonly ZipEntry[];
}

/** With a finer time in the index, Info-ZIP's unzip may take a name with an accent for damaged. */
const OPTIONS = { forceDosTimestamp: true };

/** A zip of any size, made as it is read. The stream fails if a file cannot be read whole. */
export async function zipStream({ entries }: ZipPlan): Promise<Readable> {
  const { ZipFile } = await import('yazl');
  const zip = new ZipFile();
  const output = zip.outputStream.pipe(new PassThrough());
  let source: Readable | undefined;
  const fail = (error: unknown): void =>
    void output.destroy(new RunError(`A file could not be put in the zip: ${causeOf(error)}`));
  zip.on('error', fail);
  // A download that is given up must not leave its file open.
  output.on('close', () => source?.destroy());
  for (const entry of entries) {
    if ('isFolder' in entry) zip.addEmptyDirectory(entry.name, OPTIONS);
    else if ('data' in entry) {
      const { buffer, byteOffset, length } = entry.data;
      zip.addBuffer(Buffer.from(buffer, byteOffset, length), entry.name, { ...OPTIONS, compress: entry.isDeflated });
    } else
      zip.addReadStreamLazy(entry.name, { ...OPTIONS, compress: false, size: statSync(entry.path).size }, (give) => {
        give(null, (source = createReadStream(entry.path).on('error', fail)));
      });
  }
  zip.end();
  return output;
}
