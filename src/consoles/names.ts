import { createHash } from 'node:crypto';

export const MANUFACTURER = 'ewd-bridge';

/** Letters of up to four bytes each still leave room for a suffix in a name of 255. */
const MAX_STEM_LETTERS = 56;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** A name as the start of a file name: letters and digits of any script, joined by hyphens. */
export function fileStem(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? [];
  const stem = Array.from(words.join('-')).slice(0, MAX_STEM_LETTERS).join('').replace(/-$/, '');
  return stem === '' ? 'wall' : WINDOWS_DEVICE.test(stem) ? `${stem}-wall` : stem;
}

/** A name in ASCII words, for places where a console finds a file or a link by it. */
export function plainName(name: string, fallback: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '');
  const words = unaccented.match(/[A-Za-z0-9]+(-[A-Za-z0-9]+)*/g);
  return words ? words.join(' ').slice(0, MAX_STEM_LETTERS).trim() : fallback;
}

const UUID_NAMESPACE = Buffer.from('6f0b1c52a7d94e3b9c41e8d2570a3f16', 'hex');

/** A version 5 UUID: the same parts always give the same one, so that a console updates what it imported before. */
export function stableUuid(...parts: readonly (string | number)[]): string {
  const hash = createHash('sha1').update(UUID_NAMESPACE).update(JSON.stringify(parts)).digest();
  hash[6] = (hash[6]! & 0x0f) | 0x50;
  hash[8] = (hash[8]! & 0x3f) | 0x80;
  const hex = hash.toString('hex', 0, 16).toUpperCase();
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
