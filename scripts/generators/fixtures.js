import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { EXPORT_FORMATS, exportWall } from '../../dist/consoles/formats.js';
import { loadWall } from '../../dist/profile/wall.js';
import { root } from '../stamps.js';

const wall = loadWall();
const files = EXPORT_FORMATS.flatMap((format) => exportWall(wall, format).files);
rmSync(root('fixtures'), { recursive: true, force: true });
mkdirSync(root('fixtures'));
for (const { name, data } of files) writeFileSync(root(`fixtures/${name}`), data);
