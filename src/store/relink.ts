// Gathers a wall's files into one folder.
import { basename, dirname, isAbsolute, posix, resolve } from 'node:path';
import { encodeLike } from '../files/encode-like.js';
import { kindOf } from '../files/kind.js';
import { decodeText } from '../files/text.js';
import { pathFrom } from '../profile/locate.js';
import { editProfile } from './edits/edit-profile.js';
import type { Keys } from './edits/values.js';

/** These may happen to hold a file's name, and do not mean the file. */
const WORDS = new Set(['name', 'label', 'description', 'text', 'clock', 'to', 'feed']);

/**
 * Names for files in a wall's folder. Each has the one that `own` gives. One that has none goes in `linked/`, under a
 * name that `isTaken` does not know, and that ends as `ending` says.
 */
export function namesInFolder(
  paths: readonly string[],
  own: (path: string) => string | undefined,
  ending: (name: string, path: string) => string = () => '',
  isTaken: (name: string) => boolean = () => false,
): Map<string, string> {
  const names = new Map(paths.flatMap((path) => (own(path) === undefined ? [] : [[path, own(path)!] as const])));
  const taken = new Set([...names.values()].map((name) => name.toLowerCase()));
  for (const path of paths.filter((each) => !names.has(each))) {
    const plain = basename(path).replace(/^\.|\\|\.(?=versions$)/g, '_');
    const base = plain + ending(plain, path);
    let name = `linked/${base}`;
    for (let number = 2; taken.has(name.toLowerCase()) || isTaken(name); number++) name = `linked/${number}-${base}`;
    names.set(path, name);
    taken.add(name.toLowerCase());
  }
  return names;
}

/** The bytes of the file at `path`, with each path in it leading to that file's new name. Only profiles hold any. */
export function relinked(path: string, bytes: Uint8Array, names: ReadonlyMap<string, string>): Uint8Array {
  if (!/\.(ya?ml|json)$/i.test(path) && kindOf(bytes).name?.endsWith(' profile') !== true) return bytes;
  const from = posix.dirname(names.get(path)!);
  const relink = (keys: Keys, areNames = false): void => {
    for (const [key, value] of Object.entries(keys)) {
      if (typeof value === 'object' && value !== null) relink(value as Keys, key === 'clips' && !areNames);
      if (typeof value !== 'string' || (WORDS.has(key) && !areNames)) continue;
      const name = names.get(resolve(pathFrom(dirname(path), value)));
      if (name === undefined) continue;
      const staysRight =
        !isAbsolute(value) && posix.relative(posix.join(from, value.replaceAll('\\', '/')), name) === '';
      if (!staysRight) keys[key] = `./${posix.relative(from, name)}`;
    }
  };
  const text = decodeText(bytes);
  const edited = editProfile(text, relink);
  return edited === text ? bytes : encodeLike(bytes, edited);
}
