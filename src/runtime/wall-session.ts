import { causeOf, Refusal, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { serialQueue } from '../common/sharing.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { channelMoves } from './channel-moves.js';

/** Nothing tells the bridge that the desk has been patched again, so this warning leaves by itself. */
const MOVES_SHOWN_MS = 120_000;

/** A change that keeps the wall's modules, universes and outputs, so it cannot fail. */
export type Adjustment = (wall: Wall) => Wall;

/** Whatever runs the wall. */
export interface WallRunner {
  /** Does all that can fail, and changes nothing. Gives the function that commits the change. */
  prepare(profile: Wall): Promise<() => Promise<void>>;
  adjust(adjustment: Adjustment): void;
  /** True while a desk is heard whose patch is not the running wall's. */
  isDeskMisplaced?(): boolean;
}

/** A wall that runs in place of the saved one. */
export interface Draft {
  readonly wall: Wall;
  readonly text?: string;
}

/** A wall whose files have just been written. */
export interface WrittenWall {
  readonly wall: Wall;
  /** Restores the files, if the wall cannot be run. */
  rollBack(): Promise<void>;
}

/** The one owner of a bridge's wall: saved, draft and running. Every change waits its turn in one queue. */
export class WallSession {
  /** Runs a job between changes, such as reading files that a save could be writing. It must not wait for a change. */
  readonly enqueue = serialQueue();

  readonly #runner: WallRunner;
  readonly #notify: Notify;
  #saved: Wall;
  #draft: Draft | undefined;
  #switching: Promise<unknown> = Promise.resolve();
  #reloadFailure: string | undefined;
  #moves: { readonly warning: Warning; readonly untilMs: number } | undefined;
  #wasDeskMisplaced = false;
  #isClosed = false;

  constructor(first: Wall, runner: WallRunner, notify: Notify) {
    this.#saved = first;
    this.#runner = runner;
    this.#notify = notify;
  }

  /** The wall as it was last loaded or saved, with its adjustments since. The desk is taken to be patched for it. */
  get saved(): Wall {
    return this.#saved;
  }

  get draft(): Draft | undefined {
    return this.#draft;
  }

  get running(): Wall {
    return this.#draft?.wall ?? this.#saved;
  }

  /** These are logged where they arise, not by the warning log. */
  warnings(nowMs: number): Warning[] {
    const failure: Warning | false = this.#reloadFailure !== undefined && {
      code: 'reload-failed',
      message: `The profile was not reloaded: ${this.#reloadFailure}`,
      cure: 'Fix it and reload again. The old profile is still in use.',
    };
    const moves = this.#moves && nowMs < this.#moves.untilMs && this.#moves.warning;
    return [failure, moves].filter((warning) => !!warning);
  }

  /** Runs the wall that `load` gives. On any failure the old one stays, the cause is logged, and this gives false. */
  reload(load: () => Wall | Promise<Wall>): Promise<boolean> {
    return this.enqueue(async () => {
      try {
        this.#refuseIfClosed();
        const wall = await load();
        if (wall !== this.#draft?.wall) await this.#switchTo(wall);
        await this.#keep(wall);
        return true;
      } catch (error) {
        if (this.#isClosed) return false;
        this.#reloadFailure = causeOf(error);
        const message = `The profile was not reloaded, and the old one stays in use:\n${this.#reloadFailure}`;
        this.#notify({ level: 'error', event: 'reload-failed', message });
        return false;
      }
    });
  }

  /** Runs the wall that `write` saves. If it cannot be run, the files are rolled back, and this rejects. */
  save<Written extends WrittenWall>(write: () => Promise<Written>): Promise<Written> {
    return this.enqueue(async () => {
      const written = await write();
      await this.#switchTo(written.wall).catch(async (error: unknown) => {
        await written.rollBack();
        refuse(error);
      });
      this.#logSaved();
      await this.#keep(written.wall);
      return written;
    });
  }

  /** Saves what runs already. Switching to the wall that `write` gives would undo any adjustment that it lacks. */
  saveAdjustments(write: () => Promise<Wall>): Promise<void> {
    return this.enqueue(async () => {
      const wall = await write();
      if (this.#draft) this.#saved = wall;
      this.#logSaved();
    });
  }

  /** Runs a wall without saving or logging it. */
  applyDraft(read: () => Draft | Promise<Draft>): Promise<void> {
    return this.enqueue(async () => {
      const draft = await read();
      await this.#switchTo(draft.wall).catch(refuse);
      this.#draft = draft;
    });
  }

  dropDraft(): Promise<void> {
    return this.enqueue(async () => {
      if (this.#draft) await this.#switchTo(this.#saved).catch(refuse);
      this.#draft = undefined;
    });
  }

  /** Prepares and commits the running wall afresh, if something besides its profile has changed how it must be run. */
  runAgainIf(hasChanged: () => boolean): Promise<void> {
    return this.enqueue(async () => {
      if (hasChanged()) await this.#switchTo(this.running).catch(refuse);
    });
  }

  /** Adjusts the running wall, if `find` gives an adjustment when its turn comes. */
  adjust(find: () => Adjustment | undefined | Promise<Adjustment | undefined>): Promise<void> {
    return this.enqueue(async () => {
      const adjustment = await find();
      if (!adjustment || this.#isClosed) return;
      this.#runner.adjust(adjustment);
      if (this.#draft) this.#draft = { ...this.#draft, wall: adjustment(this.#draft.wall) };
      else this.#saved = adjustment(this.#saved);
    });
  }

  /** Waits for a switch that has begun, but not for a profile that is still being read. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#switching.catch(() => undefined);
  }

  #refuseIfClosed(): void {
    if (this.#isClosed) throw new RunError('the bridge is stopping');
  }

  /** If this rejects, the wall that ran before runs still, or again. */
  async #switchTo(wall: Wall): Promise<void> {
    this.#refuseIfClosed();
    this.#wasDeskMisplaced = !this.#draft && this.#runner.isDeskMisplaced?.() === true;
    const rollBack = async (error: unknown): Promise<never> => {
      await this.#runner.prepare(this.running).then((commit) => commit());
      throw error;
    };
    await (this.#switching = this.#runner.prepare(wall).then((commit) => commit().catch(rollBack)));
  }

  async #keep(wall: Wall): Promise<void> {
    const before = this.#saved;
    [this.#saved, this.#draft, this.#reloadFailure] = [wall, undefined, undefined];
    // Such a desk had no patch to lose, and the move is likely its cure. If not, its own warning stays.
    const warning = this.#wasDeskMisplaced ? undefined : await channelMoves(before, wall);
    this.#moves = warning && { warning, untilMs: performance.now() + MOVES_SHOWN_MS };
    if (warning) this.#notify({ level: 'warning', event: warning.code, message: `${warning.message} ${warning.cure}` });
    this.#notify({ level: 'info', event: 'reloaded', message: `Reloaded ${wall.files[0] ?? wall.name}.` });
  }

  #logSaved(): void {
    this.#notify({ level: 'info', event: 'saved', message: `Saved ${this.#saved.files[0]!}.` });
  }
}

function refuse(cause: unknown): never {
  const message = `The bridge cannot run that wall, so nothing has changed: ${causeOf(cause)}`;
  throw Object.assign(new Refusal('invalid', message), { cause });
}
