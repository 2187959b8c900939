import { open, type FileHandle } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { causeOf } from '../../common/errors.js';
import { HttpError, refuseLongBody, tooLargeBody } from './http.js';

export type Call = (name: string, input: unknown) => Promise<unknown>;

/** Gives the cause, if the disk failed. */
async function receive(request: IncomingMessage, path: string, limit: number): Promise<string | undefined> {
  let file: FileHandle | undefined;
  let length = 0;
  try {
    file = await open(path, 'wx');
    // The connection stays, so that the sender can be told why the rest is not read.
    for await (const piece of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((length += piece.length) > limit) throw tooLargeBody(limit);
      await file.writeFile(piece);
    }
    return undefined;
  } catch (error) {
    if (error instanceof HttpError) throw error;
    if (request.errored ?? (request.destroyed && !request.complete)) throw new HttpError(400, 'The body was cut off');
    return causeOf(error);
  } finally {
    await file?.close();
  }
}

/** Streams a body to a file on the wall's disk, which lasts until `use` has ended. It may take any time, while it flows. */
export async function withUploadedFile<Result>(
  request: IncomingMessage,
  limit: number,
  call: Call,
  use: (file: string) => Promise<Result>,
): Promise<Result> {
  refuseLongBody(request, limit);
  const { file } = (await call('openUpload', { bytes: Number(request.headers['content-length'] ?? 0) })) as {
    file: string;
  };
  let failure: string | undefined;
  try {
    failure = await receive(request, file, limit);
    // Unpacking gigabytes takes longer than a connection may otherwise be silent.
    request.socket.setTimeout(0);
    if (failure === undefined) return await use(file);
  } finally {
    await call('closeUpload', { file });
  }
  return (await call('refuseUpload', { cause: failure })) as never;
}
