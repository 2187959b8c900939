import { causeOf, RunError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { serialQueue } from '../common/sharing.js';
import type { Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { channelMoves } from './channel-moves.js';

/** Nothing tells the bridge that the desk has been patched again, so this warning leaves by itself. */
const MOVES_SHOWN_MS = 120_000;

/** Takes a bridge's changes of profile one at a time, and tells the operator how each went. */
export class Reloads {
  readonly #change: (profile: Wall) => Promise<void>;
  readonly #notify: Notify;
  readonly #loadInTurn = serialQueue();
  readonly #changeInTurn = serialQueue();
  /** The last profile that was not only tried out. The desk is taken to be patched for it. */
  #settled: Wall;
  #onTrial: Wall | undefined;
  #failure: string | undefined;
  #moves: { readonly warning: Warning; readonly untilMs: number } | undefined;
  #isClosed = false;

  /** `change` must leave the old wall running if it rejects. */
  constructor(first: Wall, change: (profile: Wall) => Promise<void>, notify: Notify) {
    this.#settled = first;
    this.#change = change;
    this.#notify = notify;
  }

  get warnings(): Warning[] {
    if (this.#failure === undefined) return [];
    const message = `The profile was not reloaded: ${this.#failure}`;
    return [{ code: 'reload-failed', message, cure: 'Mend it and reload again. The old profile is still in use.' }];
  }

  /** Apart from `warnings`, because it has been logged already. */
  recentMoves(nowMs: number): Warning[] {
    return this.#moves && nowMs < this.#moves.untilMs ? [this.#moves.warning] : [];
  }

  reload(load: () => Wall | Promise<Wall>): Promise<boolean> {
    return this.#loadInTurn(async () => {
      try {
        this.#refuseIfClosed();
        const profile = await load();
        if (profile !== this.#onTrial) await this.tryOut(profile);
        await this.#settle(profile);
        return true;
      } catch (error) {
        if (!this.#isClosed) this.#fail(causeOf(error));
        return false;
      }
    });
  }

  tryOut(profile: Wall): Promise<void> {
    return this.#changeInTurn(async () => {
      this.#refuseIfClosed();
      await this.#change(profile);
      this.#onTrial = profile;
    });
  }

  /** The desk has itself changed the patch. */
  notePatchedFor(profile: Wall): void {
    this.#settled = profile;
  }

  /** Waits for a change that has begun, but not for a profile that is still being read. */
  close(): Promise<void> {
    this.#isClosed = true;
    return this.#changeInTurn(() => Promise.resolve());
  }

  #refuseIfClosed(): void {
    if (this.#isClosed) throw new RunError('the bridge is stopping');
  }

  async #settle(profile: Wall): Promise<void> {
    const before = this.#settled;
    [this.#settled, this.#onTrial, this.#failure] = [profile, undefined, undefined];
    const warning = await channelMoves(before, profile);
    this.#moves = warning && { warning, untilMs: performance.now() + MOVES_SHOWN_MS };
    if (profile.idle?.warning) this.#notify({ level: 'warning', event: 'idle-picture', message: profile.idle.warning });
    if (warning) this.#notify({ level: 'warning', event: warning.code, message: `${warning.message} ${warning.cure}` });
    this.#notify({ level: 'info', event: 'reloaded', message: `Reloaded ${profile.files[0] ?? profile.name}.` });
  }

  #fail(cause: string): void {
    this.#failure = cause;
    const message = `The profile was not reloaded, and the old one stays in use:\n${cause}`;
    this.#notify({ level: 'error', event: 'reload-failed', message });
  }
}
