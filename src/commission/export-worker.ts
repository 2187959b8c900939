// What runs on the export thread.
import { parentPort } from 'node:worker_threads';
import { zipSync } from 'fflate';
import { exportWall, type ExportFormat } from '../consoles/formats.js';
import type { Wall } from '../model/wall.js';
import { Calls } from '../threads/calls.js';
import { lowerThreadPriority } from '../threads/priority.js';
import type { LoadingSteps } from './guide/messages.js';

lowerThreadPriority();

const jobs = {
  /** One file, which is a zip if the format has several. */
  buildDownload(wall: Wall, format: ExportFormat): { name: string; data: Uint8Array } {
    const { files } = exportWall(wall, format);
    if (files.length === 1) return files[0]!;
    return { name: `${format}.zip`, data: zipSync(Object.fromEntries(files.map(({ name, data }) => [name, data]))) };
  },
  loadingSteps(wall: Wall, format: ExportFormat): LoadingSteps {
    const { steps, warnings } = exportWall(wall, format);
    return { steps, warnings };
  },
};

export type ExportJobs = typeof jobs;

new Calls(parentPort!, jobs);
