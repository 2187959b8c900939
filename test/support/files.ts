import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from './side-by-side.js';

export const repo = (path = '') => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Reference material beside the checkout. Tests that read it skip where it is absent. */
export const shared = (path) => repo(`../shared/${path}`);
export const hasShared = existsSync(shared('third-party'));

/** A folder for the running test, holding `files`. Returns a function that gives paths inside it. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ewd-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name = '') => join(folder, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  return path;
}
