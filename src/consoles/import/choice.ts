import { nearest } from '../../common/text.js';

/** A name as `--group` matches it: whatever its case, its spaces at the ends, and the way its accents are stored. */
export const folded = (name: string): string => name.trim().normalize('NFC').toLowerCase();

/** What to say when `--group` names none of `names`. */
export function noSuch(kind: string, wanted: string, names: readonly string[]): string {
  const near = nearest(wanted, names);
  return `there is no ${kind} "${wanted}".${near === undefined ? '' : ` Did you mean "${near}"?`}`;
}
