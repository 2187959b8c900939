import { writeFileSync } from 'node:fs';
import { root } from '../stamps.js';
import { modelledPanels } from '../modelled-panels.js';

for (const [path, text] of Object.entries(modelledPanels())) writeFileSync(root(path), text);
