import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const root = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const BUILD_STAMP = root('dist/.built-from');

/** Changes whenever anything that the build reads changes. */
export function sourceDigest() {
  const sources = readdirSync(root('src'), { recursive: true }).map((name) => `src/${name}`);
  const hash = createHash('sha256');
  for (const name of [...sources.sort(), 'tsconfig.json', 'package-lock.json', 'scripts/build.js']) {
    if (statSync(root(name), { throwIfNoEntry: false })?.isFile()) hash.update(name).update(readFileSync(root(name)));
  }
  return hash.digest('hex');
}
