import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import { replaceFile } from '../../files/disk.js';
import type { Warning } from '../../model/status.js';

const SAVE_EVERY_MS = 600_000;
const ASK_EVERY_MS = 15_000;
/** Setting a clock right may move it back a little. */
const TOLERANCE_MS = 5000;
/** A clock before this has never been set. */
const EARLIEST_MS = Date.UTC(2020, 0);

const format = z.object({ version: z.literal(1), savedAt: z.iso.datetime() });

/** True if the system says that a time server has set its clock. Only systemd is asked. */
export function isSynchronised(): Promise<boolean> {
  if (existsSync('/run/systemd/timesync/synchronized')) return Promise.resolve(true);
  return new Promise((resolve) => {
    const args = ['show', '--property=NTPSynchronized', '--value'];
    execFile('timedatectl', args, { timeout: 5000 }, (_, stdout) => resolve(/\byes\b/.test(stdout)));
  });
}

function readSavedMs(path: string | undefined): number {
  try {
    return Date.parse(format.parse(JSON.parse(readFileSync(path!, 'utf8'))).savedAt);
  } catch {
    // With no time to compare it with, any likely clock is trusted.
    return -Infinity;
  }
}

/**
 * Doubts a clock that starts behind the last time that the bridge saved, as on a computer with no battery. Once it is
 * trusted it stays so, because a leap while the bridge runs is somebody setting it.
 */
export class TrustedClock {
  isTrusted = false;

  readonly #path: string | undefined;
  readonly #ask: () => Promise<boolean>;
  readonly #lastSavedMs: number;
  /** On the clock of `review`. */
  #dueMs = -Infinity;
  #saving: Promise<void> = Promise.resolve();

  constructor(path: string | undefined, ask = isSynchronised) {
    this.#path = path;
    this.#ask = ask;
    this.#lastSavedMs = Math.max(EARLIEST_MS, readSavedMs(path));
  }

  get warning(): Warning | undefined {
    if (this.isTrusted) return undefined;
    return {
      code: 'clock-untrusted',
      message: `This computer's clock is behind ${new Date(this.#lastSavedMs).toISOString().slice(0, 19)}Z, which has already passed, so the schedule plays only its last row that has no times.`,
      cure: 'Set the clock, or give the computer a time server. If the clock is right, press "The clock is right" on the schedule page.',
    };
  }

  /** `nowMs` is from a clock that never leaps. */
  async review(nowMs: number): Promise<void> {
    if (!this.isTrusted && Date.now() >= this.#lastSavedMs - TOLERANCE_MS) this.trust();
    if (nowMs < this.#dueMs) return;
    this.#dueMs = nowMs + (this.isTrusted ? SAVE_EVERY_MS : ASK_EVERY_MS);
    if (this.isTrusted) await this.save();
    else if (await this.#ask()) this.trust();
  }

  trust(): void {
    this.isTrusted = true;
    this.#dueMs = -Infinity;
  }

  /** A failure is left to the proof of play to report, which is written to the same folder. */
  save(): Promise<void> {
    const path = this.#path;
    if (path === undefined || !this.isTrusted) return this.#saving;
    const write = async (): Promise<void> => {
      await mkdir(dirname(path), { recursive: true });
      await replaceFile(path, Buffer.from(`${JSON.stringify({ version: 1, savedAt: new Date().toISOString() })}\n`));
    };
    return (this.#saving = this.#saving.then(write).catch(() => undefined));
  }
}
