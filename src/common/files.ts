import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { causeOf, InputError, RunError } from './errors.js';

export const MEGABYTE = 1024 * 1024;

/** A whole file. One over `limit` bytes is refused without being read to its end, even if it is a pipe. */
export function readInputFile(path: string, limit: number, opened?: Iterable<Buffer>): Buffer {
  const tooLarge = new InputError(`${path}: the file is larger than the limit of ${limit / MEGABYTE} MB`);
  const chunks: Buffer[] = [];
  let total = 0;
  for (const chunk of opened ?? readChunks(path, (size) => (size > limit ? tooLarge : undefined))) {
    if ((total += chunk.length) > limit) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A file of any length, piece by piece. Each piece is the caller's to keep. */
export function* readChunks(path: string, objection?: (size: number) => Error | undefined): Generator<Buffer, void> {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const refusal = objection?.(fstatSync(file).size);
    if (refusal) throw refusal;
    for (;;) {
      const chunk = Buffer.allocUnsafe(256 * 1024);
      const length = readSync(file, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`${path}: cannot read it: ${causeOf(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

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
  if (inputs.some((input) => isSameFile(input, output))) {
    throw new InputError(`${output} is an input of this command, so it will not be overwritten. Choose another name.`);
  }
}

export function writeFully(file: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += writeSync(file, bytes, done);
}

let draftCount = 0;

/** A file that appears under its name only once it is whole. Devices and FIFOs are written in place. */
export class WholeFile {
  readonly #path: string;
  #destination: string;
  #draft: string | undefined;
  #file: number | undefined;

  constructor(path: string) {
    this.#path = this.#destination = path;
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
        this.#draft = join(
          dirname(this.#destination),
          `.${basename(path).slice(0, 60)}.${process.pid}.${draftCount++}.part`,
        );
      }
      this.#file = openSync(this.#draft ?? path, 'w', existing?.mode);
    });
  }

  write(data: Uint8Array | string): void {
    this.#attempt(() => writeFully(this.#file!, typeof data === 'string' ? Buffer.from(data) : data));
  }

  finish(): void {
    this.#attempt(() => {
      this.#close();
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
      throw new RunError(`Cannot write ${this.#path}: ${causeOf(error)}`, { cause: error });
    }
  }
}

export interface OutputFile {
  readonly path: string;
  readonly data: Uint8Array | string;
}

/** Writes every file in full before any takes its name, and never over one of `inputs`. */
export function writeWholeFiles(files: readonly OutputFile[], inputs: readonly string[] = []): void {
  for (const { path } of files) refuseToOverwrite(path, inputs);
  const drafts: WholeFile[] = [];
  try {
    for (const { path, data } of files) {
      const draft = new WholeFile(path);
      drafts.push(draft);
      draft.write(data);
    }
    for (const draft of drafts) draft.finish();
  } finally {
    for (const draft of drafts) draft.abandon();
  }
}
