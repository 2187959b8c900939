import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setImmediate as pause } from 'node:timers/promises';
import { keepAside, replaceFile } from '../files/disk.js';
import { causeOf, errorCode } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { isEpaper } from '../model/panel.js';
import type { Warning } from '../model/status.js';
import { boardAddresses, type Wall } from '../model/wall.js';
import { isRecording, ledgerName } from './destination.js';
import type { EpaperHistory } from './history.js';
import { Ledger } from './ledger.js';
import { markerOf, readOrNothing, readState, statePathsIn } from './state-disk.js';
import { encodeHistory, encodeState } from './state-format.js';
import { StateLock, type Boards } from './state-lock.js';
import { destinationsOf, shortHash, stateFolder, stateName } from './state-path.js';

/** A disk that takes longer than this is not waited for. */
const SAVE_WAIT_MS = 3000;
/** Encoding yields to the event loop this often, so that it delays no tick. */
const SLICE_MS = 2;

export interface StateOptions {
  readonly state?: string | true;
  /** Each part of a wall that is driven by a bridge of its own has a file of its own. */
  readonly modules?: string;
}

interface OpenFile {
  readonly path: string;
  /** What the names of this wall's files begin with. */
  readonly name: string;
  readonly wall: string;
}

const isOfWall = (path: string, name: string): boolean => basename(path).startsWith(`${name}.`);

/** A ledger that is kept in a file. No fault of the file stops the show. */
export class StateFile extends Ledger {
  readonly #options: StateOptions;
  readonly #lock = new StateLock();
  readonly #lines = new WeakMap<EpaperHistory, { revision: number; line: Buffer }>();
  #file: OpenFile | undefined;
  #boardsText = '';
  #isMarked = false;
  #writing: Promise<unknown> = Promise.resolve();
  #next: Promise<boolean> | undefined;

  constructor(options: StateOptions, notify: Notify) {
    super(notify);
    this.#options = options;
  }

  override get warnings(): Warning[] {
    return [...(this.fault === undefined ? [] : [this.#unsavedWarning]), ...super.warnings];
  }

  /** To be called for each wall before its outputs are made. The first that needs a file chooses it. */
  follow(wall: Wall): void {
    if (!isEpaper(wall.panel.scheme) || wall.panel.factory) return;
    const boards: Boards = wall.outputs
      .filter(({ target }) => !isRecording(target))
      .map((output) => [ledgerName(output.target), [...boardAddresses(output)]]);
    const folder = stateFolder(this.#options.state ?? (boards.length > 0 || undefined));
    if (folder === undefined || this.#boardsText === JSON.stringify(boards)) return;
    this.#boardsText = JSON.stringify(boards);
    if (this.#file) this.#lock.take(this.#file.path, boards);
    const { name } = (this.#file ??= this.#open(wall, folder, boards));
    const otherWalls = statePathsIn(folder).filter((path) => !isOfWall(path, name));
    this.allowFor(otherWalls.flatMap(readOrNothing), this.#lock.drivenByOthers(folder));
    if (!this.isOpen) void this.save().then(() => (this.isOpen = true));
  }

  override save(): Promise<boolean> {
    const file = this.#file;
    if (!file) return Promise.resolve(true);
    // Whoever asks during one write shares the next.
    const written = (this.#next ??= this.#writing.then(() => {
      this.#next = undefined;
      return (this.#writing = this.#write(file));
    }));
    return this.fault !== undefined ? Promise.resolve(false) : this.#waitFor(written);
  }

  async close(): Promise<void> {
    if (!this.#file) return;
    void this.save();
    await this.#waitFor(this.#next!.finally(() => this.#lock.release()));
  }

  get #unsavedWarning(): Warning {
    return {
      code: 'state-unsaved',
      message: `E-paper's state cannot be saved in ${this.#file!.path}: ${this.fault ?? ''}. So each update is balanced by a pulse of its own.`,
      cure: 'Fix that folder, or choose another with --state.',
    };
  }

  #open(wall: Wall, folder: string, boards: Boards): OpenFile {
    const { modules } = this.#options;
    const part = modules === undefined ? '' : `.part-${shortHash(modules)}`;
    const pathOf = (name: string): string => join(folder, `${name}${part}.json`);
    // Two walls may run at once from one profile, each with its own --out. The second keeps to a file of its own.
    const [first, second] = [stateName(wall), `${stateName(wall)}-${shortHash(...destinationsOf(wall))}`];
    const hasOurBoards = (name: string): boolean =>
      readOrNothing(pathOf(name)).some(({ destination }) => boards.some(([each]) => each === destination));
    const names = existsSync(markerOf(pathOf(second))) && !hasOurBoards(first) ? [second] : [first, second];
    const nameAt = (count: number): string => names[count] ?? `${second}-${count}`;
    let count = 0;
    while (!this.#lock.take(pathOf(nameAt(count)), boards)) count++;
    const name = nameAt(count);
    this.#read(pathOf(name), name);
    this.isOpen = false;
    return { path: pathOf(name), name, wall: wall.files[0] ?? wall.name };
  }

  #waitFor(work: Promise<boolean>): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.#fail('the disk is not keeping up');
        resolve(false);
      }, SAVE_WAIT_MS);
      void work.then((isDone) => {
        clearTimeout(timer);
        resolve(isDone);
      });
    });
  }

  /** Reads the files of the whole wall and of its parts, since any of them may have a module's latest history. */
  #read(path: string, name: string): void {
    const parts = statePathsIn(dirname(path)).filter((each) => isOfWall(each, name));
    for (const each of new Set([...parts, path])) {
      try {
        const { isLost, histories } = readState(each);
        this.isLost ||= isLost;
        for (const history of histories) this.keep(history);
        if (each === path)
          this.notify({ level: 'info', event: 'state', message: `E-paper's state is kept in ${path}.` });
      } catch (error) {
        this.#reportUnread(each, error);
      }
    }
  }

  #reportUnread(path: string, error: unknown): void {
    const isMissing = ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '');
    if (isMissing && !existsSync(markerOf(path))) {
      const message = `E-paper's state will be kept in ${path}, which is missing. Modules that have no state are taken to be new, with no charge.`;
      this.#warn('state-new', message);
      return;
    }
    this.isLost = true;
    const message = `E-paper's state in ${path} cannot be read: ${isMissing ? 'it is missing' : causeOf(error)}. Each module's charge is now unknown.`;
    this.#warn('state-lost', `${message}${keepAside(path)}`);
  }

  async #write({ path, wall }: OpenFile): Promise<boolean> {
    try {
      const bytes = Buffer.concat(encodeState(wall, this.isLost, await this.#encode()));
      if (!this.#isMarked) await mkdir(dirname(path), { recursive: true });
      await replaceFile(path, bytes);
      if (!this.#isMarked) await writeFile(markerOf(path), '');
      this.#isMarked = true;
      if (this.fault !== undefined)
        this.notify({ level: 'info', event: 'state', message: `E-paper's state is saved again, in ${path}.` });
      this.fault = undefined;
      return true;
    } catch (error) {
      this.#isMarked = false;
      this.#fail(causeOf(error));
      return false;
    }
  }

  async #encode(): Promise<Buffer[]> {
    const lines: Buffer[] = [];
    let turnMs = 0;
    for (const history of this.all) {
      if (performance.now() >= turnMs) turnMs = await pause().then(() => performance.now() + SLICE_MS);
      const { revision } = history;
      if (this.#lines.get(history)?.revision !== revision)
        this.#lines.set(history, { revision, line: encodeHistory(history) });
      lines.push(this.#lines.get(history)!.line);
    }
    return lines;
  }

  #fail(fault: string): void {
    const isNew = this.fault === undefined;
    this.fault = fault;
    const { code, message, cure } = this.#unsavedWarning;
    if (isNew) this.#warn(code, `${message} ${cure}`);
  }

  #warn(event: string, message: string): void {
    this.notify({ level: 'warning', event, message });
  }
}
