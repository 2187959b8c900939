import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';

function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, the zero half of an ASCII first character gives the order away.
  if (bytes.length >= 2 && bytes[0] !== 0 && bytes[1] === 0) return 'utf-16le';
  if (bytes.length >= 2 && bytes[0] === 0 && bytes[1] !== 0) return 'utf-16be';
  return undefined;
}

function decodeCharacters(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Node's own decoder gets 0x80-0x9F of this code page wrong. Loaded late, because its tables are large.
    const codePages = createRequire(import.meta.url)('iconv-lite') as typeof iconv;
    return codePages.decode(Buffer.from(bytes), 'windows-1252');
  }
}

/** A file as editors save it (UTF-8, UTF-16 or Windows-1252; any mark; any line ending) as text with `\n`. */
export function decodeText(bytes: Uint8Array): string {
  return (
    decodeCharacters(bytes)
      .replace(/^\uFEFF+/, '')
      .replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)))
      // eslint-disable-next-line no-control-regex -- the end-of-file mark of DOS editors
      .replace(/\x1a$/, '')
  );
}
