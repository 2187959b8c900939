import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { causeOf, errorCode } from './errors.js';

/** The path of a file that ships with the package, from its top folder. */
export function packagePath(path: string): string {
  return fileURLToPath(new URL(`../../${path}`, import.meta.url));
}

export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;

/** Why an optional package did not load, with the cure. */
export function packageFault(name: string, error: unknown): string {
  const cause = errorCode(error)?.endsWith('MODULE_NOT_FOUND')
    ? 'is not installed'
    : `did not load (${causeOf(error).split('\n', 1).join()})`;
  return `the optional package ${name} ${cause}. Run "npm install ${name}" where ewd-bridge is installed, and start it again`;
}
