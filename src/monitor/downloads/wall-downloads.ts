import { Worker } from 'node:worker_threads';
import { InputError } from '../../common/errors.js';
import type { Wall } from '../../model/wall.js';
import type { Downloads } from './downloads.js';
import type { ExportFormat } from '../../consoles/formats.js';

export type DownloadResult = { name: string; data: Uint8Array } | { refusal: string };

/** Listed here so that `run` need not load the exporters. The type keeps the list whole. */
const FORMATS: Readonly<Record<ExportFormat, true>> = {
  qlcplus: true,
  gdtf: true,
  mvr: true,
  ofl: true,
  xlights: true,
  csv: true,
};

/** Makes console files on another thread, because a large wall's take longer than a tick. */
export function wallDownloads(wall: () => Wall): Downloads {
  return {
    formats: Object.keys(FORMATS),
    build: (format) =>
      new Promise((resolve, reject) => {
        const worker = new Worker(new URL('worker.js', import.meta.url), {
          workerData: { wall: wall(), format },
        });
        worker.unref();
        worker.once('error', reject);
        worker.once('message', (result: DownloadResult) =>
          'refusal' in result ? reject(new InputError(result.refusal)) : resolve(result),
        );
      }),
  };
}
