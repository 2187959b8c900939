import { createHash } from 'node:crypto';
import { readFileSync, realpathSync, statSync, truncateSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { attempt } from '../common/attempt.js';
import { causeOf, errorCode } from '../common/errors.js';
import { writeFlushed } from '../files/disk.js';
import type { PanelDestination } from '../model/target.js';
import { bootClockMs } from './clock.js';

const VERSION = 1;
const MOST_BYTES = 16_384;

/** The file. It has no date, because a Raspberry Pi's clock jumps when it finds the network. */
interface Saved {
  readonly version: number;
  readonly panel: string;
  readonly updates: number;
  /** Linux's name for the time from one start of the computer to the next. */
  readonly boot: string;
  /** When the last update ended, in milliseconds from that start. Null if there has been none. */
  readonly endedMs: number | null;
}

/** A panel is known by its device and its chip select, whichever wall or command drives it. */
function panelName(target: PanelDestination): string {
  // The path that lasts through replugging leads to a different device each time.
  if (target.kind === 'it8951') return resolve(target.path);
  const path = attempt(() => realpathSync(target.path)) ?? resolve(target.path);
  return target.lines.cs === undefined ? path : `${path}-cs${target.lines.cs}`;
}

/** Undefined if there is no file, and null for one that cannot be read. */
function readSaved(path: string): Saved | null | undefined {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MOST_BYTES) return null;
    const saved = JSON.parse(readFileSync(path, 'utf8').trim()) as Saved;
    const hasTime = saved.endedMs === null || Number.isFinite(saved.endedMs);
    return saved.version === VERSION && Number.isSafeInteger(saved.updates) && hasTime ? saved : null;
  } catch (error) {
    return errorCode(error) === 'ENOENT' ? undefined : null;
  }
}

/** When one panel's last update ended, and how many it has had. Where that is in doubt, it has only just ended. */
export class UpdateLog {
  updates = 0;
  /** On the clock of `bootClockMs`. */
  endedMs = -Infinity;
  /** Why the file cannot be written. */
  unsaved: string | null = null;

  readonly #panel: string;
  readonly #path: string;
  readonly #boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()) ?? '';

  constructor(stateFolder: string, target: PanelDestination) {
    this.#panel = panelName(target);
    const readable = basename(this.#panel).replace(/[^\w.-]+/g, '_');
    const hash = createHash('sha256').update(this.#panel).digest('hex').slice(0, 10);
    this.#path = join(stateFolder, 'panels', `${readable.slice(-40)}-${hash}.json`);
  }

  /** To be called once the panel's devices are held, so that no other process is updating it. */
  read(longestUpdateMs: number): void {
    const saved = readSaved(this.#path);
    const nowMs = bootClockMs();
    if (saved === null) this.endedMs = nowMs;
    if (saved) this.updates = Math.max(this.updates, saved.updates);
    if (saved && saved.endedMs !== null) {
      // Nothing says how long the computer was off, so only the time since it started counts.
      const endedMs = saved.boot === this.#boot ? Math.min(saved.endedMs, nowMs + longestUpdateMs) : 0;
      this.endedMs = Math.max(this.endedMs, endedMs);
    }
    // A run that could not write may have made updates that nobody knows of.
    if (!this.#save()) this.endedMs = Math.max(this.endedMs, nowMs);
  }

  /** Written before the glass changes, so that a run which is killed has still told the next one. */
  starting(expectedMs: number): void {
    this.endedMs = bootClockMs() + expectedMs;
    this.#save();
  }

  ended(hasWorked: boolean): void {
    this.endedMs = bootClockMs();
    if (hasWorked) this.updates++;
    this.#save();
  }

  #save(): boolean {
    const path = this.#path;
    const endedMs = this.endedMs === -Infinity ? null : Math.ceil(this.endedMs);
    const saved: Saved = { version: VERSION, panel: this.#panel, updates: this.updates, boot: this.#boot, endedMs };
    try {
      writeFlushed(path, `${JSON.stringify(saved)}\n`);
      this.unsaved = null;
    } catch (error) {
      this.unsaved = `${path} cannot be written: ${causeOf(error)}`;
      // An old time would be believed, and an empty file is not. Emptying one works on a full disk.
      attempt(() => truncateSync(path));
    }
    return this.unsaved === null;
  }
}
