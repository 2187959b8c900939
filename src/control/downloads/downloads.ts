import { InputError } from '../../common/errors.js';
import type { ExportFormat } from '../../consoles/formats.js';
import type { Wall } from '../../model/wall.js';
import { attachment, HttpError, type Reply } from '../http/http.js';
import { serialQueue } from '../../common/sharing.js';
import type { Show } from '../show.js';
import { jobsThread } from '../threads/jobs.js';

/** Makes the fixture files and the patch sheet. */
export interface Downloads {
  readonly formats: readonly string[];
  /** Rejects with an InputError where the format cannot express the wall. */
  build(format: string): Promise<{ name: string; data: Uint8Array }>;
}

/** Listed here so that the page need not load the exporters. The type keeps the list whole. */
const FORMATS: Readonly<Record<ExportFormat, true>> = {
  qlcplus: true,
  gdtf: true,
  mvr: true,
  ofl: true,
  xlights: true,
  csv: true,
};

/** The files of `ewd-bridge export`. A large wall's take seconds, which the page must not wait for either. */
export function consoleFiles(show: Show): Downloads {
  const { methods } = jobsThread();
  return {
    formats: Object.keys(FORMATS),
    build: async (format) => methods.buildDownload(await show.profile(), format as ExportFormat),
  };
}

/** Answers for a format. Files are built one at a time, and once for each wall. */
export function serveDownloads(show: Show, downloads: Downloads): (format: string) => Promise<Reply> {
  const byWall = new WeakMap<Wall, Map<string, Promise<Reply>>>();
  const run = serialQueue();
  return async (format) => {
    if (!downloads.formats.includes(format))
      throw new HttpError(404, `No such download. There are: ${downloads.formats.join(', ') || 'none'}`);
    const wall = await show.wall();
    const built = byWall.get(wall) ?? new Map<string, Promise<Reply>>();
    byWall.set(wall, built);
    const reply =
      built.get(format) ??
      run(() => downloads.build(format)).then(attachment, (error: unknown) => {
        if (error instanceof InputError) throw new HttpError(422, error.message);
        built.delete(format);
        throw error;
      });
    built.set(format, reply);
    return reply;
  };
}
