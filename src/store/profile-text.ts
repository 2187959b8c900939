import { createHash } from 'node:crypto';
import { readInputFile } from '../files/read.js';
import { decodeText } from '../files/text.js';
import { MAX_PROFILE_BYTES } from '../profile/source.js';
import type { SavedProfile } from './profile-store.js';

export const etagOf = (bytes: Uint8Array): string =>
  `"${createHash('sha256').update(bytes).digest('base64url').slice(0, 22)}"`;

export function readProfile(file: string): SavedProfile & { readonly bytes: Uint8Array } {
  const bytes = readInputFile(file, MAX_PROFILE_BYTES);
  return { file, text: decodeText(bytes), etag: etagOf(bytes), bytes };
}
