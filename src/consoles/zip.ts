import { zipSync } from 'fflate';
import type { ExportedFile } from './format.js';

/** A zip archive whose bytes depend on its files alone. */
export function zipFiles(files: readonly ExportedFile[]): Uint8Array {
  // Zip holds local time, so a local date gives the same bytes in every time zone.
  const mtime = new Date(2022, 0, 1, 12);
  return zipSync(Object.fromEntries(files.map(({ name, data }) => [name, data])), { mtime });
}
