import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { scratch } from './support/files.js';

const withoutEnding = (path) => path.replace(/\.[jt]sx?$/, '');

/** Each circle of imports under `folder`, as `a > b > a`. Imports of types, re-exports and `import()` all count. */
function importCircles(folder) {
  const imports = new Map();
  for (const file of readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name))) {
    const { importedFiles } = ts.preProcessFile(readFileSync(join(folder, file), 'utf8'));
    const names = importedFiles.map(({ fileName }) => fileName).filter((name) => name.startsWith('.'));
    imports.set(withoutEnding(file), new Set(names.map((name) => withoutEnding(join(dirname(file), name)))));
  }
  const [circles, finished] = [[], new Set()];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    else if (!finished.has(file)) {
      for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
      finished.add(file);
    }
  };
  for (const file of [...imports.keys()].sort()) visit(file, []);
  return circles;
}

test('no file of src imports itself through others', () => {
  expect(importCircles(fileURLToPath(new URL('../src', import.meta.url)))).toEqual([]);
});

test('a circle is found through every kind of import', () => {
  const path = scratch({
    'a.ts': "import type { B } from './b.js';",
    'b.tsx': "export { c } from './c.js';",
    'c.ts': "export const c = () => import('./a.js');",
    'd.ts': "import './a.js';\nimport './c.js';",
  });
  expect(importCircles(path())).toEqual(['a > b > c > a']);
});
