// Says in words how one wall differs from another.
import { posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { printable } from '../../common/text.js';
import { keysOf } from '../edits/edit-profile.js';
import { isKeys, type Keys } from '../edits/values.js';
import type { Contents } from './contents.js';

const MAX_NAMED = 5;
const MAX_VALUE_LENGTH = 60;
/** These may hold a password, which is not for a list that stands open on a screen. */
const SECRET = /^alerts|\.(url|username|password)$/;

function shown(path: string, value: unknown): string | undefined {
  if (typeof value === 'object' || SECRET.test(path)) return undefined;
  const text = JSON.stringify(value);
  return text.length > MAX_VALUE_LENGTH ? undefined : text;
}

function keyDifferences(path: string, old: unknown, now: unknown): string[] {
  if (isDeepStrictEqual(old ?? undefined, now ?? undefined)) return [];
  const [before, after] = [old ?? {}, now ?? {}];
  if (isKeys(before) && isKeys(after) && !path.includes('.'))
    return Object.keys({ ...before, ...after }).flatMap((key) =>
      keyDifferences(path === '' ? key : `${path}.${key}`, before[key], after[key]),
    );
  if (now === undefined) return [`${path} was removed`];
  const to = shown(path, now);
  if (old === undefined) return [to ? `${path} was set to ${to}` : `${path} was added`];
  const from = shown(path, old);
  return [from && to ? `${path} changed from ${from} to ${to}` : `${path} changed`];
}

function fileDifferences(old: Contents, now: Contents, keys: Keys | undefined): string[] {
  const picture = isKeys(keys?.idle) ? posix.normalize(String(keys.idle.picture)) : undefined;
  return Object.keys(now.files)
    .filter((name) => Object.hasOwn(old.files, name) && old.files[name] !== now.files[name])
    .map((name) => (name === picture ? `the idle picture ${name} changed` : `${name} changed`));
}

/** Such as `name changed from "Foyer" to "Hall"; map.csv changed`. `textOf` gives a profile by its hash. */
export function differences(old: Contents, now: Contents, textOf: (hash: string) => string): string {
  const keys = keysOf(textOf(now.profile));
  const oldKeys = old.profile === now.profile ? keys : keysOf(textOf(old.profile));
  const all = [...keyDifferences('', oldKeys, keys), ...fileDifferences(old, now, keys)];
  if (all.length === 0) return old.profile === now.profile ? 'its files changed' : 'only comments or spacing changed';
  const more = all.length - MAX_NAMED;
  return printable([...all.slice(0, MAX_NAMED), ...(more > 0 ? [`and ${more} more`] : [])].join('; '));
}
