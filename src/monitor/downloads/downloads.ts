import { InputError } from '../../common/errors.js';
import type { Wall } from '../../model/wall.js';
import type { MonitorHost } from '../host.js';
import { HttpError, type Reply } from '../http.js';

/** Makes the fixture files and the patch sheet, off the thread that drives the wall. */
export interface Downloads {
  readonly formats: readonly string[];
  /** Rejects with an InputError where the format cannot express the wall. */
  build(format: string): Promise<{ name: string; data: Uint8Array }>;
}

function attachment({ name, data }: { name: string; data: Uint8Array }): Reply {
  const plain = name.replace(/[^\w .@+-]/g, '_');
  const exact = Buffer.from(name).toString('hex').replace(/../g, '%$&');
  const headers = { 'Content-Disposition': `attachment; filename="${plain}"; filename*=UTF-8''${exact}` };
  return { type: 'application/octet-stream', body: data, headers };
}

/** Answers for a format. Files are built one at a time, and once for each wall. */
export function serveDownloads(host: MonitorHost, downloads?: Downloads): (format: string) => Promise<Reply> {
  const byWall = new WeakMap<Wall, Map<string, Promise<Reply>>>();
  let last: Promise<unknown> = Promise.resolve();
  return (format) => {
    if (!downloads?.formats.includes(format)) {
      throw new HttpError(404, `No such download. There are: ${downloads?.formats.join(', ') ?? 'none'}`);
    }
    const built = byWall.get(host.wall) ?? new Map<string, Promise<Reply>>();
    byWall.set(host.wall, built);
    const known = built.get(format);
    if (known) return known;
    const reply = last
      .then(() => downloads.build(format))
      .then(attachment, (error: unknown) => {
        if (error instanceof InputError) throw new HttpError(422, error.message);
        built.delete(format);
        throw error;
      });
    built.set(format, reply);
    last = reply.catch(() => undefined);
    return reply;
  };
}
