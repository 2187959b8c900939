import { randomUUID } from 'node:crypto';
import { appendFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { uptime } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import { namesIn } from '../files/disk.js';
import { errorCode } from '../common/errors.js';
import { getOrAdd } from '../common/maps.js';

/** Without /proc, a process is known by its id and by when the computer started, to within this. */
const BOOT_ERROR_MS = 60_000;

/** Each destination that a wall drives, with the addresses there. */
export type Boards = [destination: string, addresses: number[]][];

const holderSchema = z.object({
  id: z.string(),
  pid: z.int().positive(),
  started: z.string().optional(),
  bootedAt: z.number(),
  boards: z.array(z.tuple([z.string(), z.array(z.int())])),
});
type Holder = z.infer<typeof holderSchema>;

const lockOf = (path: string): string => join(dirname(path), `.${basename(path)}.lock`);
const bootedAt = (): number => Math.round(Date.now() - uptime() * 1000);

/** On Linux, tells a process from every other that has had its id. Undefined for one that has ended. */
function startOf(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z') return undefined;
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()} ${fields[19] ?? ''}`;
  } catch {
    return undefined;
  }
}

function isRunning(holder: Holder): boolean {
  if (holder.started !== undefined) return holder.started === startOf(holder.pid);
  try {
    return Math.abs(holder.bootedAt - bootedAt()) < BOOT_ERROR_MS && process.kill(holder.pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

function parseHolder(line: string): Holder[] {
  try {
    return [holderSchema.parse(JSON.parse(line))];
  } catch {
    return [];
  }
}

/** A lock belongs to the first running process that has added a line to it. Its last line is the current one. */
function holderOf(lock: string): Holder | undefined {
  try {
    const lines = readFileSync(lock, 'utf8').split('\n').flatMap(parseHolder);
    const first = lines.find(isRunning);
    return lines.findLast(({ id }) => id === first?.id);
  } catch {
    return undefined;
  }
}

/** Keeps two bridges, in one process or two, from writing one state file, and tells each which boards the other drives. */
export class StateLock {
  readonly #id = randomUUID();
  #lock: string | undefined;

  /** False if another bridge has the file. A lock that cannot be written counts as taken, since no state can be either. */
  take(path: string, boards: Boards): boolean {
    const lock = lockOf(path);
    const isOthers = (): boolean => (holderOf(lock)?.id ?? this.#id) !== this.#id;
    if (isOthers()) return false;
    const holder: Holder = {
      id: this.#id,
      pid: process.pid,
      started: startOf(process.pid),
      bootedAt: bootedAt(),
      boards,
    };
    try {
      mkdirSync(dirname(lock), { recursive: true });
      appendFileSync(lock, `\n${JSON.stringify(holder)}`);
    } catch {
      // Saving reports the fault.
    }
    if (isOthers()) return false;
    this.#lock = lock;
    return true;
  }

  /** The addresses on each destination that the folder's other bridges are driving. */
  drivenByOthers(folder: string): Map<string, Set<number>> {
    const driven = new Map<string, Set<number>>();
    for (const name of namesIn(folder).filter((each) => each.endsWith('.lock'))) {
      const holder = holderOf(join(folder, name));
      for (const [destination, addresses] of holder && holder.id !== this.#id ? holder.boards : [])
        for (const address of addresses) getOrAdd(driven, destination, () => new Set()).add(address);
    }
    return driven;
  }

  release(): void {
    try {
      if (this.#lock !== undefined) rmSync(this.#lock);
    } catch {
      // It ends with the process.
    }
    this.#lock = undefined;
  }
}
