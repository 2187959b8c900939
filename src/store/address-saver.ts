import { causeOf } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { serialQueue } from '../common/sharing.js';
import type { Wall } from '../model/wall.js';
import type { ChannelMoves } from '../wall/move-modules.js';

/** A desk addresses its fixtures one after another, and that should make one version of the file. */
const GATHER_MS = 1000;

export interface AddressStore {
  runningWall(): Wall;
  /** Rejects, and changes nothing, if the profile would be a bad one. */
  save(moves: ChannelMoves): Promise<unknown>;
}

/** Saves the addresses that a desk gives modules by RDM. A profile may hold no overlap, so those wait until it ends. */
export class AddressSaver {
  readonly #store: AddressStore;
  readonly #notify: Notify;
  readonly #serialQueue = serialQueue();
  readonly #unsaved = new Map<number, number>();
  #timer: NodeJS.Timeout | undefined;

  constructor(store: AddressStore, notify: Notify) {
    this.#store = store;
    this.#notify = notify;
  }

  note(moves: ChannelMoves): void {
    for (const [address, channel] of moves) this.#unsaved.set(address, channel);
    this.#timer ??= setTimeout(() => void this.flush(), GATHER_MS);
  }

  /** Saves now what has been noted since the last try. */
  flush(): Promise<void> {
    const isDue = this.#timer !== undefined;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return this.#serialQueue(async () => (isDue ? this.#save() : undefined));
  }

  async #save(): Promise<void> {
    // A reload may have undone some.
    const moved = this.#store
      .runningWall()
      .modules.filter(({ address, channel }) => this.#unsaved.get(address) === channel);
    if (moved.length === 0) return;
    try {
      await this.#store.save(new Map(moved.map(({ address, channel }) => [address, channel])));
      for (const { address, channel } of moved)
        if (this.#unsaved.get(address) === channel) this.#unsaved.delete(address);
    } catch (error) {
      const message = `The addresses that a desk has set are in use, but are not saved. Saving is tried again when it next moves a module.\n${causeOf(error)}`;
      this.#notify({ level: 'warning', event: 'readdress-unsaved', message });
    }
  }
}
