import { setTimeout as sleep } from 'node:timers/promises';
import type { Notify } from '../common/notice.js';
import { namedModules } from '../common/ranges.js';
import type { Link } from '../output/links/link.js';
import type { Batch } from '../stream/writer.js';
import type { EpaperHistories, Step } from './history.js';

/** A link that fails this soon after a record has left may have lost it. A record that plays for less time gets less. */
const LONGEST_DOUBT_MS = 250;
const SHORTEST_DOUBT_MS = 100;
const FIRST_POLL_MS = 2;
const LATEST_POLL_MS = 40;

export interface BatchWithSteps extends Batch {
  /** The e-paper updates and pulses among its records. */
  readonly steps: readonly Step[];
}

/** Saves e-paper's steps, sends them, and settles whether they arrived, so that no fault loses count of a charge. */
export class EpaperDelivery {
  /** True until the last batch has left the line. Its bytes are in use, and nothing may follow it. */
  isSending = false;

  readonly #histories: EpaperHistories;
  readonly #currentLink: () => Link | undefined;
  readonly #inFlight = new Set<Promise<void>>();
  readonly #notify: Notify;
  readonly #warned = new Set<string>();

  constructor(histories: EpaperHistories, currentLink: () => Link | undefined, notify: Notify) {
    this.#notify = notify;
    this.#histories = histories;
    this.#currentLink = currentLink;
  }

  get isIdle(): boolean {
    return this.#inFlight.size === 0;
  }

  /** `clock` gives the time on the clock that the batch was made by. */
  send(link: Link, batch: BatchWithSteps, clock: () => number): void {
    this.isSending = true;
    this.#warn(batch.steps);
    const delivery = this.#deliver(link, batch, clock).finally(() => this.#inFlight.delete(delivery));
    this.#inFlight.add(delivery);
  }

  /** Once the link has closed, this does not wait for long. */
  async finish(): Promise<void> {
    await Promise.all(this.#inFlight);
  }

  #warn(steps: readonly Step[]): void {
    for (const warning of new Set(steps.flatMap((step) => step.warning ?? []))) {
      const addresses = steps.filter((step) => step.warning === warning).map(({ history }) => history.tile.address);
      const message = `E-paper ${namedModules(addresses)}: ${warning}.`;
      if (!this.#warned.has(message)) this.#notify({ level: 'warning', event: 'paper-balancing', message });
      this.#warned.add(message);
    }
  }

  async #deliver(link: Link, batch: BatchWithSteps, clock: () => number): Promise<void> {
    const { steps } = batch;
    const isLinked = (): boolean => this.#currentLink() === link;
    // Saved first, as records in doubt: after a crash, the file has allowed for them.
    await this.#histories.save();
    const wasSent = isLinked();
    if (wasSent) {
      link.send(batch);
      for (let waitMs = FIRST_POLL_MS; isLinked(); waitMs = Math.min(LATEST_POLL_MS, waitMs * 1.5)) {
        if (await (link.hasDelivered?.() ?? link.isReady)) break;
        await sleep(waitMs);
      }
      for (const step of steps) step.history.markSent(step, clock());
    }
    this.isSending = false;
    const playMs = steps.reduce((most, step) => Math.max(most, step.playMs), SHORTEST_DOUBT_MS);
    if (isLinked()) await sleep(Math.min(LONGEST_DOUBT_MS, playMs));
    // Timers run before sockets are read, and news of a break may be waiting there.
    await sleep(1);
    const outcome = wasSent ? (isLinked() ? 'arrived' : 'in doubt') : 'never sent';
    for (const { history } of steps) history.settle(outcome);
    void this.#histories.save();
  }
}
