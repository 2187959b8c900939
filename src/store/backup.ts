import { readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, parse, posix, resolve } from 'node:path';
import { zipSync } from 'fflate';
import { visit } from 'yaml';
import { decodeText } from '../files/text.js';
import { isBundled, pathFrom } from '../profile/locate.js';
import { readWall } from '../profile/wall.js';
import { toShared } from '../threads/calls.js';
import { nameWithin } from './folder.js';
import { parseProfileYaml } from '../profile/parse-yaml.js';
import { BACKUP_VERSION, CONTENTS_FILE } from './unpack-backup.js';

/** For each folder, the paths that its profiles name, by how they write them. */
type Mentions = Map<string, Map<string, string>>;

/** A file from outside the wall's folder is packed in `linked/`, because a restore writes nothing outside. */
function namesInZip(file: string, paths: readonly string[]): Map<string, string> {
  const names = new Map([[file, basename(file)]]);
  const outside: string[] = [];
  for (const path of paths.filter((each) => each !== file)) {
    const name = nameWithin(dirname(file), path);
    if (name === undefined) outside.push(path);
    else names.set(path, name);
  }
  const taken = new Set(names.values());
  for (const path of outside) {
    let name = `linked/${basename(path)}`;
    for (let number = 2; taken.has(name); number++) name = `linked/${number}-${basename(path)}`;
    names.set(path, name);
    taken.add(name);
  }
  return names;
}

/** A profile, with each path in it leading to that file's place in the zip. */
function relinked(path: string, mentions: Mentions, names: ReadonlyMap<string, string>): Uint8Array {
  const bytes = readFileSync(path);
  const moved = new Map<unknown, string>();
  const from = posix.dirname(names.get(path)!);
  for (const [written, target] of mentions.get(dirname(path)) ?? []) {
    const name = names.get(target);
    const staysRight = !isAbsolute(written) && posix.join(from, written.replaceAll('\\', '/')) === name;
    if (name !== undefined && !staysRight) moved.set(written, `./${posix.relative(from, name)}`);
  }
  if (moved.size === 0 || !/\.(ya?ml|json)$/i.test(path)) return bytes;
  const text = decodeText(bytes);
  let [result, done] = ['', 0];
  visit(parseProfileYaml(text)[0]!, {
    Scalar(role, { value, range }) {
      if (role === 'key' || !moved.has(value)) return;
      result += text.slice(done, range![0]) + JSON.stringify(moved.get(value));
      done = range![1];
    },
  });
  return done === 0 ? bytes : Buffer.from(result + text.slice(done));
}

/** A zip of the saved wall and every file that it names, but for bundled panels. */
export function backUp(wallFile: string): { name: string; data: Uint8Array } {
  const file = resolve(wallFile);
  const mentions: Mentions = new Map();
  const findFile = (folder: string, written: string): string => {
    const path = pathFrom(folder, written);
    mentions.set(
      resolve(folder),
      (mentions.get(resolve(folder)) ?? new Map<string, string>()).set(written, resolve(path)),
    );
    return path;
  };
  const paths = readWall(file, { findFile }).files.map((path) => resolve(path));
  const names = namesInZip(
    file,
    [...new Set(paths)].filter((path) => !isBundled(path)),
  );
  const contents = Buffer.from(`${JSON.stringify({ version: BACKUP_VERSION, wall: basename(file) })}\n`);
  const files = [...names].map(([path, name]) => [name, relinked(path, mentions, names)] as const);
  const data = toShared(zipSync({ [CONTENTS_FILE]: contents, ...Object.fromEntries(files) }));
  return { name: `${parse(file).name}-backup.zip`, data };
}
