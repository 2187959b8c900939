import { createHash } from 'node:crypto';
import { extname } from 'node:path';
import { Document, isCollection } from 'yaml';
import { InputError } from '../common/errors.js';
import { readInputFile } from '../files/read.js';
import { decodeText } from '../files/text.js';
import { parseProfileYaml } from '../profile/parse-yaml.js';
import { MAX_PROFILE_BYTES } from '../profile/source.js';
import type { Amendment, SavedProfile } from './profile-store.js';

export const etagOf = (bytes: Uint8Array): string =>
  `"${createHash('sha256').update(bytes).digest('base64url').slice(0, 22)}"`;

export function readProfile(file: string): SavedProfile & { readonly lineEnd: string } {
  const bytes = readInputFile(file, MAX_PROFILE_BYTES);
  return { file, text: decodeText(bytes), etag: etagOf(bytes), lineEnd: bytes.includes('\r') ? '\r\n' : '\n' };
}

export function readDocument(text: string): Document {
  return parseProfileYaml(text)[0] ?? new Document();
}

export function amendText({ file, text }: SavedProfile, amendments: readonly Amendment[]): string {
  const document = readDocument(text);
  if (document.errors.length > 0 || !isCollection(document.contents))
    throw new InputError(`${file} is not valid YAML or JSON now, so it cannot be changed. Fix it first.`);
  for (const { path, value } of amendments) {
    const parent = path.slice(0, -1);
    // A key with nothing under it, such as a bare "idle:", cannot be set into.
    if (parent.length > 0 && !isCollection(document.getIn(parent, true))) {
      if (value === undefined) continue;
      document.setIn(parent, document.createNode({}));
    }
    if (value === undefined) document.deleteIn(path);
    else document.setIn(path, value);
  }
  if (extname(file).toLowerCase() !== '.json') return document.toString({ lineWidth: 0 });
  return `${JSON.stringify(document.toJS({ maxAliasCount: -1 }), null, 2)}\n`;
}
