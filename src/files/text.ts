import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';
import { printable } from '../common/text.js';
import { kindOf } from './kind.js';
import { kindOfFile } from './open.js';
import { MEGABYTE, readInputFile } from './read.js';

// Node's own decoder gets 0x80-0x9F of Windows-1252 wrong. Loaded late, because its tables are large.
export const codePages = (): typeof iconv => createRequire(import.meta.url)('iconv-lite') as typeof iconv;

export function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte order mark, the zero byte of an ASCII first character shows the order.
  if (bytes.length >= 2 && bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  if (bytes.length >= 2 && bytes[0] === 0 && bytes[1] !== 0) return 'utf-16be';
  return undefined;
}

/** The code page that an XML file names in its first line. */
function declaredCodePage(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 200)).toString('latin1');
  const name = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(start)?.[1];
  // Programs write these names over text that is really in the computer's own code page.
  const isDoubtful = name === undefined || /^(utf|ucs|iso-8859-1$|(us-)?ascii|base64|hex)/i.test(name);
  return !isDoubtful && codePages().encodingExists(name) ? name : undefined;
}

function decodeCharacters(bytes: Uint8Array): string {
  const unicode = utf16Order(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (unicode) return new TextDecoder(unicode).decode(bytes);
  // A UTF-8 file keeps its byte order mark when a line in another encoding is pasted into it.
  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
  return codePages().decode(Buffer.from(bytes.subarray(start)), declaredCodePage(bytes) ?? 'windows-1252');
}

/** A file as editors save it (UTF-8, UTF-16 or a code page; any mark; any line ending) as text with `\n`. */
export function decodeText(bytes: Uint8Array): string {
  return (
    decodeCharacters(bytes)
      .replace(/^\uFEFF+/, '')
      .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
      // eslint-disable-next-line no-control-regex -- the end-of-file mark of DOS editors
      .replace(/\x1a$/, '')
  );
}

/** Letters that have the same bytes in the Western, Central European and Turkish code pages. */
const COMMON_LETTERS = /^[áâäçéëíîóôöúüßÁÂÄÇÉËÍÎÓÔÖÚÜ]{1,2}$/;
const COMMON_SIGNS = /^(\u00a0+|[°µ²×±©®–—’…€])$/;

/** Where the first text stands that would read differently in another code page. */
function firstAmbiguity(text: string): number | undefined {
  for (const { 0: run, index } of text.matchAll(/[\u0080-\uffff]+/g)) {
    const isInLatinWord = /[a-z]/i.test(text.charAt(index - 1) + text.charAt(index + run.length));
    if (!COMMON_SIGNS.test(run) && !(isInLatinWord && COMMON_LETTERS.test(run))) return index;
  }
  return undefined;
}

/** A file does not say which code page it is in. This gives a warning where `decodeText` may have taken the wrong one. */
export function codePageWarning(name: string, bytes: Uint8Array): string | undefined {
  if (utf16Order(bytes) || isUtf8(bytes) || declaredCodePage(bytes)) return undefined;
  const text = decodeText(bytes);
  const at = firstAmbiguity(text);
  if (at === undefined) return undefined;
  const before = text.slice(0, at).split('\n');
  const excerpt = before.at(-1)!.slice(-20) + text.slice(at, at + 30).split('\n')[0]!;
  return printable(
    `${name}:${before.length}: the file is not UTF-8, so it was read as Windows-1252, which gives "${excerpt.trim()}". If that is wrong, save the file as UTF-8.`,
  );
}

const MAX_TEXT_BYTES = 64 * MEGABYTE;

/** `codePageWarning` for each of some files, such as `Wall.files`. Pictures, archives and pipes are passed over. */
export function codePageWarnings(paths: readonly string[]): string[] {
  return [...new Set(paths)].flatMap((path) => {
    try {
      if (!kindOfFile(path)?.isText) return [];
      const bytes = readInputFile(path, MAX_TEXT_BYTES);
      return (kindOf(bytes).isText ? codePageWarning(path, bytes) : undefined) ?? [];
    } catch {
      // Whatever needs the file says that it cannot be read.
      return [];
    }
  });
}
