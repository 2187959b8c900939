import { existsSync, readFileSync, statSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import { causeOf, errorCode } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import type { Engine } from '../engine/engine.js';
import { describeLevel } from '../engine/master.js';
import { keepAside, replaceFile } from '../files/disk.js';
import { shortHash, stateFolder, stateName } from '../epaper/state-path.js';
import { MEGABYTE } from '../files/read.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { placeAddresses } from '../wall/empty-places.js';
import type { BridgeOptions } from './options.js';

/** A fader sends many levels a second. Only the newest is written, and no more often than this. */
const WRITE_EVERY_MS = 100;

/** A new optional key needs no new version: a release that does not know a key leaves it in the file. */
const format = z.looseObject({
  version: z.literal(1),
  master: z.object({ level: z.int().min(0).max(255), blackout: z.boolean() }).optional(),
  /** The clip that the operator chose. */
  playing: z.object({ clip: z.string() }).optional(),
});
type Contents = z.infer<typeof format>;

const remembers = ({ remember, onExit }: Wall): boolean => remember ?? onExit === 'hold';

/** Walls that were given as text share a default file name, and the parts of one wall share a profile. */
export function stateFilePath(wall: Wall, { state, modules }: BridgeOptions, ending: string): string | undefined {
  const folder = stateFolder(state);
  const name = existsSync(wall.files[0] ?? '') ? [] : [wall.name];
  const details = [...name, ...(modules === undefined ? [] : [placeAddresses(wall).join()])];
  return folder && join(folder, `${stateName(wall)}${details.length > 0 ? `-${shortHash(...details)}` : ''}-${ending}`);
}

function readContents(path: string): Contents {
  const stats = statSync(path);
  if (!stats.isFile() || stats.size > MEGABYTE) throw new Error('it is not a state file');
  const { data, error } = format.safeParse(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')));
  if (error) throw new Error('it is damaged, or was written by a later release');
  return data;
}

/** Keeps what the operator has set from one run to the next, in the state folder. No fault of its file throws. */
export class RememberedState {
  readonly #engine: Engine;
  readonly #path: string | undefined;
  #contents: Contents = { version: 1 };
  /** The text that needs no write; undefined if the file must be written. */
  #saved: string | undefined;
  #isUnreadable = false;
  #warning: Warning | undefined;
  #writing: Promise<void> | undefined;

  /** Restores what was kept, so it must be made before the first tick. */
  constructor(engine: Engine, options: BridgeOptions, notify: Notify) {
    this.#engine = engine;
    this.#path = stateFilePath(engine.wall, options, 'remembered.json');
    if (this.#path === undefined || !remembers(engine.wall)) return;
    this.#read(this.#path);
    const { master, playing } = this.#contents;
    if (master) engine.master.set(master.level, master.blackout);
    const clip = engine.wall.clips.find(({ name }) => name === playing?.clip);
    if (clip) {
      engine.compositor.clips.choose('operator', clip);
      const message = `The clip "${clip.name}" is chosen, as it was when the bridge last ran.`;
      notify({ level: 'info', event: 'clip-chosen', message });
    }
    // The choice of a clip that has gone is struck out, so that a later clip of that name does not start by itself.
    this.#saved = playing && !clip ? undefined : this.#text();
    if (engine.master.ownGain === 1) return;
    const message = `The master is ${describeLevel(engine.master.level)}, as it was when the bridge last ran.`;
    notify({ level: 'info', event: 'master', message });
  }

  get warnings(): Warning[] {
    return this.#warning && remembers(this.#engine.wall) ? [this.#warning] : [];
  }

  /** Starts a write if anything has changed, or if the last write failed. */
  update(): void {
    if (this.#isDue()) this.#writing ??= this.#write(this.#path!).finally(() => (this.#writing = undefined));
  }

  async close(): Promise<void> {
    this.update();
    await this.#writing;
  }

  #text(): string {
    const { faderLevel: level, isBlackout: blackout } = this.#engine.master;
    const clip = this.#engine.compositor.clips.chosenBy('operator');
    const playing = clip === undefined ? undefined : { clip };
    return `${JSON.stringify({ ...this.#contents, master: { level, blackout }, playing })}\n`;
  }

  #isDue(): boolean {
    return this.#path !== undefined && remembers(this.#engine.wall) && this.#text() !== this.#saved;
  }

  #read(path: string): void {
    try {
      this.#contents = readContents(path);
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return;
      this.#isUnreadable = true;
      this.#warning = {
        code: 'remembered-state-unreadable',
        message: `The master starts at full, and no clip is chosen, because ${path} cannot be read: ${error instanceof SyntaxError ? 'it is damaged' : causeOf(error)}.`,
        cure: 'Move the master, which writes a new file. The old one is kept beside it.',
      };
    }
  }

  async #write(path: string): Promise<void> {
    try {
      await mkdir(dirname(path), { recursive: true });
      if (this.#isUnreadable) keepAside(path);
      this.#isUnreadable = false;
      while (this.#isDue()) {
        const text = this.#text();
        await replaceFile(path, Buffer.from(text));
        [this.#saved, this.#warning] = [text, undefined];
        await delay(WRITE_EVERY_MS);
      }
    } catch (error) {
      this.#saved = undefined;
      this.#warning = {
        code: 'remembered-state-unsaved',
        message: `The master and the choice of clip will not outlast a restart, because ${path} cannot be written: ${causeOf(error)}.`,
        cure: 'Make that folder writable, or name another with --state.',
      };
    }
  }
}
