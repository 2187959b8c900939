import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { z } from 'zod';
import { attempt } from '../common/attempt.js';
import { serialQueue } from '../common/sharing.js';
import { keepAside, replaceFile } from '../files/disk.js';
import { MEGABYTE, readInputFile } from '../files/read.js';
import type { Warning } from '../model/status.js';

/** Room for every post that may wait, each naming every module of the largest wall. */
const MAX_BYTES = 64 * MEGABYTE;

const format = z.object({
  version: z.literal(1),
  raised: z.array(
    z.object({
      code: z.string(),
      message: z.string(),
      cure: z.string(),
      output: z.string().optional(),
      modules: z.array(z.int()).optional(),
    }),
  ),
  waiting: z.array(z.looseObject({})),
});

/** What a webhook is still owed. */
export interface OwedAlerts {
  /** Warnings that have been raised, and not yet cleared. */
  readonly raised: readonly Warning<string>[];
  /** The bodies of posts that it has not taken. */
  readonly waiting: readonly object[];
}

/** Keeps one webhook's alerts through a restart, since a sign is often switched off to be mended. */
export class AlertFile {
  readonly #path: string;
  readonly #inTurn = serialQueue();

  constructor(path: string) {
    this.#path = path;
  }

  /** A file that cannot be read is moved aside, and `onLost` is given a sentence that says so. */
  read(onLost: (message: string) => void): OwedAlerts | undefined {
    const path = this.#path;
    if (!existsSync(path)) return undefined;
    const owed = attempt(() => format.parse(JSON.parse(readInputFile(path, MAX_BYTES).toString())));
    if (!owed) onLost(`A webhook's earlier alerts are forgotten, because ${path} cannot be read.${keepAside(path)}`);
    return owed;
  }

  /** False if the file cannot be written. */
  save(owed: OwedAlerts): Promise<boolean> {
    const bytes = Buffer.from(`${JSON.stringify({ version: 1, ...owed })}\n`);
    return this.#inTurn(async () => {
      await mkdir(dirname(this.#path), { recursive: true });
      await replaceFile(this.#path, bytes);
      return true;
    }).catch(() => false);
  }
}
