import { parentPort, workerData } from 'node:worker_threads';
import { zipSync } from 'fflate';
import { InputError } from '../../common/errors.js';
import { exportWall, type ExportFormat } from '../../consoles/formats.js';
import type { Wall } from '../../model/wall.js';
import type { DownloadResult } from './wall-downloads.js';

function build({ wall, format }: { wall: Wall; format: ExportFormat }): DownloadResult {
  try {
    const { files } = exportWall(wall, format);
    if (files.length === 1) return files[0]!;
    return { name: `${format}.zip`, data: zipSync(Object.fromEntries(files.map(({ name, data }) => [name, data]))) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message };
  }
}

parentPort?.postMessage(build(workerData as Parameters<typeof build>[0]));
