import { isUtf8 } from 'node:buffer';
import { codePages } from './text.js';
import type { ZipMember } from './zip.js';

/** Windows writes names in its own country's code page, and the zip does not say which. */
const CODE_PAGES = [
  'cp850',
  'cp437',
  'cp852',
  'cp866',
  'cp737',
  'cp857',
  'cp775',
  'cp862',
  'windows-1252',
  'cp932',
  'cp936',
  'cp949',
  'cp950',
];

/** A program that takes UTF-8 for the code page of DOS unpacks é as `├⌐`. */
function misread(name: string): string[] {
  if (!/[\u2500-\u2593]/.test(name)) return [];
  const bytes = ['cp437', 'cp850'].map((page) => codePages().encode(name, page));
  return bytes.filter((each) => isUtf8(each)).map(String);
}

/**
 * Info-ZIP's unzip makes the same mistake with a zip that says it is from DOS, as those of release 0.1 do, and then
 * writes Latin-1, with a sign such as `+` for what that lacks. So only the name that is wanted can be tested for.
 */
export function endsAsMangled({ storedName }: ZipMember, name: string): boolean {
  const letters = codePages().decode(Buffer.from(name), 'cp850');
  const start = storedName.length - letters.length;
  const isAt = (letter: string, byte: number): boolean =>
    letter > '\xff' ? /[^a-hj-z\d/.]/i.test(String.fromCharCode(byte)) : letter.charCodeAt(0) === byte;
  if (start < 0 || (start > 0 && storedName[start - 1] !== '/'.charCodeAt(0))) return false;
  return Array.from(letters).every((letter, at) => isAt(letter, storedName[start + at]!));
}

/**
 * What a member's name may have been before it was zipped, the likeliest first. macOS parts accents from their letters,
 * Info-ZIP's unzip may have written é as `#U00e9`, and Windows takes any letter case.
 */
export function spellingsOf({ name, storedName }: ZipMember): string[] {
  const decoded = isUtf8(storedName) ? [] : CODE_PAGES.map((page) => codePages().decode(storedName, page));
  const unescaped = name.replace(/#U([\da-f]{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  const readings = [...(name.includes('\uFFFD') ? [] : [unescaped, name, ...misread(name)]), ...decoded];
  const spellings = readings.map((each) => each.replaceAll('\\', '/').normalize());
  return [...new Set([...spellings, ...spellings.map((each) => each.toLowerCase())])];
}
