import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { mkdir, truncate, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setImmediate as pause } from 'node:timers/promises';
import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { EpaperHistories, type EpaperHistory } from './history.js';
import { isInUse, keepAside, pidFileOf, readOrNothing, readState, replaceFile } from './state-disk.js';
import { encodeHistory, encodeState } from './state-format.js';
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

/** Histories that are kept in a file. No fault of the file stops the show. */
export class StateFile extends EpaperHistories {
  readonly #options: StateOptions;
  readonly #notify: Notify;
  readonly #lines = new WeakMap<EpaperHistory, { revision: number; line: Buffer }>();
  #file: { path: string; wall: string } | undefined;
  #wasOpened = false;
  #isClaimed = false;
  #writing: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(options: StateOptions, notify: Notify) {
    super();
    this.#options = options;
    this.#notify = notify;
  }

  get warning(): Warning | undefined {
    if (this.fault === undefined) return undefined;
    return {
      code: 'state-unsaved',
      message: `E-paper's state cannot be saved in ${this.#file!.path}: ${this.fault}. So each update is balanced by a pulse of its own.`,
      cure: 'Fix that folder, or choose another with --state.',
    };
  }

  /** Reads the wall's file, the first time that it is called. */
  open(wall: Wall): void {
    if (this.#wasOpened) return;
    this.#wasOpened = true;
    const folder = stateFolder(this.#options.state);
    if (folder === undefined) {
      this.#warn(
        'state-off',
        "E-paper's charge is not kept between runs. Give the bridge a folder in its `state` option.",
      );
      return;
    }
    const { modules } = this.#options;
    const part = modules === undefined ? '' : `.part-${shortHash(modules)}`;
    const pathOf = (name: string): string => join(folder, `${name}${part}.json`);
    let name = stateName(wall);
    // Two walls may run at once from one profile, each with its own --out.
    const destinations = destinationsOf(wall);
    const twin = `${name}-${shortHash(...destinations)}`;
    const isOurs = (): boolean =>
      readOrNothing(pathOf(name)).some(({ destination }) => destinations.includes(destination));
    if (existsSync(pidFileOf(pathOf(twin))) || (isInUse(pathOf(name)) && !isOurs())) name = twin;
    this.#file = { path: pathOf(name), wall: wall.files[0] ?? wall.name };
    this.#read(this.#file.path, name);
    try {
      // At once, so that a bridge which starts in the same moment sees it.
      mkdirSync(folder, { recursive: true });
      writeFileSync(pidFileOf(this.#file.path), String(process.pid));
    } catch {
      // The first save tries again, and reports the fault.
    }
    this.isOpen = false;
    void this.save().then(() => (this.isOpen = true));
  }

  override save(): Promise<void> {
    const file = this.#file;
    if (!file) return Promise.resolve();
    // Whoever asks during one write shares the next.
    const written = (this.#next ??= this.#writing.then(() => {
      this.#next = undefined;
      return (this.#writing = this.#write(file));
    }));
    return this.fault !== undefined ? Promise.resolve() : this.#waitFor(written);
  }

  async close(): Promise<void> {
    if (!this.#file) return;
    const { path } = this.#file;
    void this.save();
    await this.#waitFor(this.#next!.then(() => truncate(pidFileOf(path))).catch(() => undefined));
  }

  #waitFor(work: Promise<unknown>): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.#fail('the disk is not keeping up');
        resolve();
      }, SAVE_WAIT_MS);
      void work.then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  #read(path: string, name: string): void {
    const folder = dirname(path);
    try {
      const others = readdirSync(folder).filter((each) => each.startsWith(`${name}.`) && each.endsWith('.json'));
      for (const other of others.filter((each) => each !== basename(path)))
        for (const history of readOrNothing(join(folder, other))) this.keep(history);
      for (const history of readState(path)) this.keep(history);
      this.#notify({ level: 'info', event: 'state', message: `E-paper's state is kept in ${path}.` });
    } catch (error) {
      this.isLost = existsSync(path) || existsSync(pidFileOf(path));
      const cause = existsSync(path) ? causeOf(error) : 'it is missing';
      const message = this.isLost
        ? `E-paper's state in ${path} cannot be read: ${cause}. Each module is taken to be at its dcBudget, and is balanced first.${keepAside(path)}`
        : `E-paper's state will be kept in ${path}, which is missing. Modules that have no state are taken to be new, with no charge.`;
      this.#warn(this.isLost ? 'state-lost' : 'state-new', message);
    }
  }

  async #write({ path, wall }: { path: string; wall: string }): Promise<void> {
    try {
      const bytes = Buffer.concat(encodeState(wall, await this.#encode()));
      if (!this.#isClaimed) await mkdir(dirname(path), { recursive: true });
      await replaceFile(path, bytes);
      if (!this.#isClaimed) await writeFile(pidFileOf(path), String(process.pid));
      this.#isClaimed = true;
      if (this.fault !== undefined)
        this.#notify({ level: 'info', event: 'state', message: `E-paper's state is saved again, in ${path}.` });
      this.fault = undefined;
    } catch (error) {
      this.#isClaimed = false;
      this.#fail(causeOf(error));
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
    const { code, message, cure } = this.warning!;
    if (isNew) this.#warn(code, `${message} ${cure}`);
  }

  #warn(event: string, message: string): void {
    this.#notify({ level: 'warning', event, message });
  }
}
