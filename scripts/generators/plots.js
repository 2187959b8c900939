import { mkdirSync, writeFileSync } from 'node:fs';
import { plots } from '../plots.js';
import { root } from '../stamps.js';

mkdirSync(root('docs/images'), { recursive: true });
for (const [name, svg] of Object.entries(plots())) writeFileSync(root(`docs/images/${name}`), svg);
