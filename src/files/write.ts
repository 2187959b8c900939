import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, InputError, RunError } from '../common/errors.js';
import { keepEarlier, tellTerminal, type Tell } from './keep.js';

/** The name of standard output, wherever a file is written. `./-` is a file. */
export const STANDARD_OUTPUT = '-';

function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** True for two names of one file, through links too. */
export function isSameFile(a: string, b: string): boolean {
  return identityOf(a) === identityOf(b);
}

export function refuseToOverwrite(output: string, inputs: readonly string[]): void {
  if (output !== STANDARD_OUTPUT && inputs.some((input) => isSameFile(input, output))) {
    throw new InputError(`${output} is an input of this command, so it will not be overwritten. Choose another name.`);
  }
}

/**
 * A file that appears under its name only once it is whole. Devices, FIFOs and standard output are written in place.
 * A file that is there already and differs is kept beside it.
 */
export class WholeFile {
  readonly #path: string;
  #destination: string;
  #draft: string | undefined;
  #file: number | undefined;

  constructor(path: string) {
    this.#path = this.#destination = path;
    if (path === STANDARD_OUTPUT) return;
    this.#attempt(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      if (existing?.isFile()) {
        // Renaming would replace even a file that is write-protected.
        accessSync(path, constants.W_OK);
        this.#destination = realpathSync(path);
      }
      // A link to a file that is not there yet stays a link.
      while (!existing && lstatSync(this.#destination, { throwIfNoEntry: false })?.isSymbolicLink())
        this.#destination = resolve(realpathSync(dirname(this.#destination)), readlinkSync(this.#destination));
      if (!existing || existing.isFile()) {
        const name = `.${basename(path).slice(0, 60)}.${process.pid}.${Math.random().toString(36).slice(2)}.part`;
        this.#draft = join(dirname(this.#destination), name);
      }
      this.#file = openSync(this.#draft ?? path, 'w', existing?.mode);
    });
  }

  write(data: Uint8Array | string): void {
    if (this.#path === STANDARD_OUTPUT) process.stdout.write(Buffer.from(data));
    else this.#attempt(() => writeFileSync(this.#file!, data));
  }

  /** `tell` hears of a file that was kept. With false, none is kept. */
  finish(tell: Tell | false = tellTerminal): void {
    this.#attempt(() => {
      this.#close();
      if (this.#draft !== undefined && tell) keepEarlier(this.#path, tell, this.#draft);
      if (this.#draft !== undefined) renameSync(this.#draft, this.#destination);
      this.#draft = undefined;
    });
  }

  /** Leaves nothing behind. Harmless after `finish`. */
  abandon(): void {
    const opened = this.#file !== undefined;
    this.#close();
    try {
      if (this.#draft !== undefined) rmSync(this.#draft, { force: true });
    } catch (error) {
      if (opened) throw error;
    }
  }

  #close(): void {
    const file = this.#file;
    this.#file = undefined;
    if (file !== undefined) closeSync(file);
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.abandon();
      if (error instanceof RunError) throw error;
      throw new RunError(`Cannot write ${this.#path}: ${causeOf(error)}`, { cause: error });
    }
  }
}

export interface OutputFile {
  readonly path: string;
  readonly data: Uint8Array | string;
  /** The command itself wrote what is there now, or carries all of it over, so no copy is kept. */
  readonly isUpdate?: boolean;
}

/** Writes every file in full before any takes its name, and never over one of `inputs`. */
export function writeWholeFiles(
  files: readonly OutputFile[],
  inputs: readonly string[] = [],
  tell: Tell = tellTerminal,
): void {
  const [printed, ...alsoPrinted] = files.filter(({ path }) => path === STANDARD_OUTPUT);
  if (alsoPrinted.length > 0) throw new InputError('Only one file can go to standard output. Give the others names.');
  const named = files.filter((file) => file !== printed);
  for (const { path } of named) refuseToOverwrite(path, inputs);
  const drafts: WholeFile[] = [];
  try {
    for (const { path, data } of named) {
      const draft = new WholeFile(path);
      drafts.push(draft);
      draft.write(data);
    }
    for (const [index, draft] of drafts.entries()) draft.finish(named[index]!.isUpdate ? false : tell);
  } finally {
    for (const draft of drafts) draft.abandon();
  }
  if (printed) process.stdout.write(printed.data);
}
