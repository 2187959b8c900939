import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder } from './processes.js';

/** Writes look.cube. */
export function writeCube(size) {
  const rows = Array.from({ length: size ** 3 }, (_, at) => {
    const [red, green, blue] = [1, size, size * size].map((step) => (Math.floor(at / step) % size) / (size - 1));
    return `${red * 0.9 + green * 0.1} ${green ** 1.1} ${blue * 0.8 + red * 0.2}`;
  });
  writeFileSync(join(folder, 'look.cube'), `LUT_3D_SIZE ${size}\n${rows.join('\n')}\n`);
}
