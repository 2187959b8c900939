import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { withFreshTables } from '../manual/tables.js';
import { root } from '../stamps.js';

for (const name of readdirSync(root('docs')).filter((each) => each.endsWith('.md'))) {
  const path = root(`docs/${name}`);
  writeFileSync(path, withFreshTables(readFileSync(path, 'utf8')));
}
