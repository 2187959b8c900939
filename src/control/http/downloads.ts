import { InputError, Refusal } from '../../common/errors.js';
import type { ExportFormat } from '../../consoles/formats.js';
import type { Wall } from '../../model/wall.js';
import { attachment, type Reply } from './http.js';
import { serialQueue } from '../../common/sharing.js';
import type { BridgeClient } from '../bridge-client.js';
import type { Downloads } from '../host.js';
import { exportThread } from '../../commission/export-thread.js';

/** Listed here so that the page need not load the exporters. The type keeps the list whole. */
const FORMATS: Readonly<Record<ExportFormat, true>> = {
  qlcplus: true,
  gdtf: true,
  mvr: true,
  ofl: true,
  xlights: true,
  csv: true,
};

/** The files of `ewd-bridge export`. */
export function consoleFiles(bridge: BridgeClient): Downloads {
  const jobs = exportThread();
  return {
    formats: Object.keys(FORMATS),
    build: async (format) => jobs.buildDownload(await bridge.profile(), format as ExportFormat),
  };
}

/** Answers for a format. Files are built one at a time, and once for each wall. */
export function serveDownloads(bridge: BridgeClient, downloads: Downloads): (format: string) => Promise<Reply> {
  const byWall = new WeakMap<Wall, Map<string, Promise<Reply>>>();
  const run = serialQueue();
  return async (format) => {
    if (!downloads.formats.includes(format))
      throw new Refusal('not-found', `No such download. There are: ${downloads.formats.join(', ') || 'none'}`);
    const wall = await bridge.wall();
    const built = byWall.get(wall) ?? new Map<string, Promise<Reply>>();
    byWall.set(wall, built);
    const reply =
      built.get(format) ??
      run(() => downloads.build(format)).then(attachment, (error: unknown) => {
        if (error instanceof InputError) throw new Refusal('invalid', error.message);
        built.delete(format);
        throw error;
      });
    built.set(format, reply);
    return reply;
  };
}
