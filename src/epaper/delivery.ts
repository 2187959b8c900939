import { setTimeout as sleep } from 'node:timers/promises';
import type { Notify } from '../common/notice.js';
import { namedModules } from '../common/ranges.js';
import type { Batch } from '../stream/writer.js';
import type { PaperHistories, Step } from './history.js';
import type { Link } from '../output/links/link.js';

/** A link that fails this soon after a record has left may have taken the record with it. Short records get less. */
const LONGEST_DOUBT_MS = 250;
const SHORTEST_DOUBT_MS = 100;
const FIRST_LOOK_MS = 2;
const LATEST_LOOK_MS = 40;

export interface FedBatch extends Batch {
  /** The e-paper updates and pulses among its records. */
  readonly steps: readonly Step[];
}

/** Sees e-paper's records from their booking to their arrival, so that a crash or a broken link loses no count. */
export class PaperCourier {
  /** True until the last batch has left the line. Its bytes are in use, and nothing may follow it. */
  isSending = false;

  readonly #histories: PaperHistories;
  readonly #currentLink: () => Link | undefined;
  readonly #underway = new Set<Promise<void>>();
  readonly #notify: Notify;
  readonly #told = new Set<string>();

  constructor(histories: PaperHistories, currentLink: () => Link | undefined, notify: Notify) {
    this.#notify = notify;
    this.#histories = histories;
    this.#currentLink = currentLink;
  }

  get isIdle(): boolean {
    return this.#underway.size === 0;
  }

  /** `clock` gives the time on the clock that the batch was made by. */
  send(link: Link, batch: FedBatch, clock: () => number): void {
    this.isSending = true;
    this.#tell(batch.steps);
    const delivery = this.#deliver(link, batch, clock).finally(() => this.#underway.delete(delivery));
    this.#underway.add(delivery);
  }

  /** Once the link has closed, this does not wait for long. */
  async finish(): Promise<void> {
    await Promise.all(this.#underway);
  }

  #tell(steps: readonly Step[]): void {
    for (const remark of new Set(steps.flatMap((step) => step.remark ?? []))) {
      const addresses = steps.filter((step) => step.remark === remark).map(({ history }) => history.tile.address);
      const message = `E-paper ${namedModules(addresses)}: ${remark}.`;
      if (!this.#told.has(message)) this.#notify({ level: 'warning', event: 'paper-balancing', message });
      this.#told.add(message);
    }
  }

  async #deliver(link: Link, batch: FedBatch, clock: () => number): Promise<void> {
    const { steps } = batch;
    const isLinked = (): boolean => this.#currentLink() === link;
    // Saved first, as records in doubt: after a crash, the file has allowed for them.
    await this.#histories.save();
    const wasSent = isLinked();
    if (wasSent) {
      link.send(batch);
      for (let waitMs = FIRST_LOOK_MS; isLinked(); waitMs = Math.min(LATEST_LOOK_MS, waitMs * 1.5)) {
        if (await (link.hasDelivered?.() ?? link.isReady)) break;
        await sleep(waitMs);
      }
      for (const step of steps) step.history.left(step, clock());
    }
    this.isSending = false;
    const playMs = steps.reduce((most, step) => Math.max(most, step.playMs), SHORTEST_DOUBT_MS);
    if (isLinked()) await sleep(Math.min(LONGEST_DOUBT_MS, playMs));
    // Timers run before sockets are read, and news of a break may be waiting there.
    await sleep(1);
    const fate = wasSent ? (isLinked() ? 'arrived' : 'in doubt') : 'never sent';
    for (const { history } of steps) history.settle(fate);
    void this.#histories.save();
  }
}
