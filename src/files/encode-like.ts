import { isUtf8 } from 'node:buffer';
import { codePages, decodeText, utf16Order } from './text.js';

const LINE = /([^\r\n]*)(\r*\n|\r|$)/g;
/* eslint-disable no-control-regex -- the end-of-file mark of DOS editors */
const MARKS = { bytes: /^((?:\xef\xbb\xbf)*)(.*?)(\x1a?)$/s, utf16: /^(\uFEFF*)(.*?)(\x1a?)$/s };
/* eslint-enable no-control-regex */

/**
 * A text with `\n`, as bytes in the manner of the file that it was read from: its encoding, its marks and its line
 * endings. A line that has not changed keeps its very bytes. If a code page lacks a letter, the file becomes UTF-8.
 */
export function encodeLike(original: Uint8Array, text: string): Buffer {
  const order = utf16Order(original);
  const swapped = (bytes: Buffer): Buffer => (order === 'utf-16be' ? bytes.swap16() : bytes);
  const unit = order ? 'utf16le' : 'latin1';
  const whole = swapped(Buffer.from(original.subarray(0, order && original.length & ~1))).toString(unit);
  const [, mark = '', body = '', endMark = ''] = MARKS[order ? 'utf16' : 'bytes'].exec(whole)!;
  const oldLines = decodeText(original).split('\n');
  const stored = [...body.matchAll(LINE)];
  const byText = new Map<string, number[]>();
  for (const [index, line] of [...oldLines.entries()].reverse())
    if (stored[index]) (byText.get(line) ?? byText.set(line, []).get(line)!).push(index);

  const lines = text.split('\n');
  const isCodePage = !order && !isUtf8(original);
  const inCodePage = (line: string): Buffer => codePages().encode(line, 'windows-1252');
  const fits = (line: string): boolean => codePages().decode(inCodePage(line), 'windows-1252') === line;
  const isConverted = isCodePage && !lines.every((line) => byText.has(line) || fits(line));
  const encode = (line: string): string =>
    order ? line : (isCodePage && !isConverted ? inCodePage(line) : Buffer.from(line)).toString('latin1');
  let [ending, oldIndex] = [stored[0]?.[2] || '\n', -1];
  const written = lines.map((line, index) => {
    const same = byText.get(line)?.pop();
    oldIndex = same ?? oldIndex + 1;
    ending = stored[oldIndex]?.[2] || ending;
    return (
      (same !== undefined && !isConverted ? stored[same]![1]! : encode(line)) + (index < lines.length - 1 ? ending : '')
    );
  });
  return swapped(Buffer.from(mark + written.join('') + endMark, unit));
}
