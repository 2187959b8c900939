import { dirname, relative, resolve, sep } from 'node:path';
import { isMap, isSeq, parseDocument, type Document, type YAMLMap } from 'yaml';
import { InputError } from '../common/errors.js';
import { MEGABYTE, readInputFile } from '../files/read.js';
import { decodeText } from '../files/text.js';
import type { Wall } from '../model/wall.js';

const MAX_WALL_BYTES = 64 * MEGABYTE;

/** Puts a list of the same modules in the place of `grid`, since only a list can give each its own panel. */
function listModules(document: Document, wall: Wall): void {
  const pair = (document.contents as YAMLMap).items.find(({ key }) => String(key) === 'grid');
  if (!pair) return;
  const rows = wall.modules.map(({ address, x, y, rotate, flip }) =>
    document.createNode({ address, x, y, ...(rotate !== 0 && { rotate }), ...(flip && { flip }) }, { flow: true }),
  );
  (pair.key as { value: string }).value = 'modules';
  pair.value = document.createNode(rows);
}

/** The text of a wall's profile, changed to name these panel files. Its comments and channels stay as they are. */
export function wallWithPanels(wall: Wall, general: string, byAddress: ReadonlyMap<number, string>): string {
  const file = wall.files[0]!;
  const text = decodeText(readInputFile(file, MAX_WALL_BYTES));
  const document = parseDocument(text);
  const nameOf = (path: string): string => relative(dirname(resolve(file)), resolve(path)).replaceAll(sep, '/');
  const absent = [...byAddress.keys()].find((wanted) => !wall.modules.some(({ address }) => address === wanted));
  if (absent !== undefined) throw new InputError(`The readings have module ${absent}, but ${file} does not.`);

  document.set('panel', nameOf(general));
  if (byAddress.size > 1) listModules(document, wall);
  const modules = document.get('modules');
  for (const module of isSeq(modules) ? modules.items : []) {
    const path = isMap(module) ? byAddress.get(Number(module.get('address'))) : undefined;
    if (isMap(module) && path !== undefined) module.set('panel', nameOf(path));
  }
  return /\.json$/i.test(file) ? `${JSON.stringify(document, undefined, 2)}\n` : document.toString({ lineWidth: 0 });
}
