import { zipSync } from 'fflate';
import { exportWall, type ExportFormat } from '../../consoles/formats.js';
import type { Wall } from '../../model/wall.js';

/** One file, which is a zip if the format has several. */
export function buildDownload(wall: Wall, format: ExportFormat): { name: string; data: Uint8Array } {
  const { files } = exportWall(wall, format);
  if (files.length === 1) return files[0]!;
  return { name: `${format}.zip`, data: zipSync(Object.fromEntries(files.map(({ name, data }) => [name, data]))) };
}
