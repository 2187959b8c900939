import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, InputError } from '../common/errors.js';
import { stampOf } from './open.js';

/** What systems, editors and copies in progress leave in a folder. */
const LITTER =
  /^[.~]|^(thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r)$|(~|\.(tmp|part|partial|filepart|crdownload|bak|swp|lnk)|:zone\.identifier)$/i;

/** Orders names as people do, with 2 before 10. Only names that are the same compare as equal. */
export function naturalOrder(): (a: string, b: string) => number {
  const collator = new Intl.Collator('en', { numeric: true });
  return (a, b) => collator.compare(a, b) || Number(a > b) - Number(a < b);
}

/** The names of a folder's own files, in natural order. */
export function listFolder(path: string): string[] {
  try {
    return readdirSync(path, { withFileTypes: true })
      .filter((entry) => !LITTER.test(entry.name) && (entry.isFile() || stampOf(join(path, entry.name)) !== undefined))
      .map(({ name }) => name)
      .sort(naturalOrder());
  } catch (error) {
    throw new InputError(`${path}: cannot read it: ${causeOf(error)}`);
  }
}
