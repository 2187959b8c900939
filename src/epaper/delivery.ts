import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../output/links/link.js';
import type { Batch } from '../stream/writer.js';
import type { Step } from './history.js';
import type { Ledger } from './ledger.js';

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

  readonly #ledger: Ledger;
  readonly #currentLink: () => Link | undefined;
  readonly #takeBack: (batch: Batch) => void;
  readonly #inFlight = new Set<Promise<void>>();

  /** `takeBack` is given a batch that could not be saved, and so was not sent. */
  constructor(ledger: Ledger, currentLink: () => Link | undefined, takeBack: (batch: Batch) => void) {
    this.#ledger = ledger;
    this.#currentLink = currentLink;
    this.#takeBack = takeBack;
  }

  get isIdle(): boolean {
    return this.#inFlight.size === 0;
  }

  send(link: Link, batch: BatchWithSteps): void {
    this.isSending = true;
    this.#ledger.logWarnings(batch.steps.map(({ history }) => history));
    const delivery = this.#deliver(link, batch).finally(() => this.#inFlight.delete(delivery));
    this.#inFlight.add(delivery);
  }

  /** Once the link has closed, this does not wait for long. */
  async finish(): Promise<void> {
    await Promise.all(this.#inFlight);
  }

  async #deliver(link: Link, batch: BatchWithSteps): Promise<void> {
    const { steps } = batch;
    const isLinked = (): boolean => this.#currentLink() === link;
    // Saved first, as records in doubt: after a crash, the file has allowed for them.
    const isSaved = await this.#ledger.save();
    const wasSent = isLinked() && (isSaved || !steps.some(({ needsSaving }) => needsSaving));
    if (isLinked() && !wasSent) this.#takeBack(batch);
    if (wasSent) {
      link.send(batch);
      for (let waitMs = FIRST_POLL_MS; isLinked(); waitMs = Math.min(LATEST_POLL_MS, waitMs * 1.5)) {
        if (await (link.hasDelivered?.() ?? link.isReady)) break;
        await sleep(waitMs);
      }
      for (const step of steps) step.history.markSent(step, performance.now());
    }
    this.isSending = false;
    const playMs = steps.reduce((most, step) => Math.max(most, step.playMs), SHORTEST_DOUBT_MS);
    if (wasSent && isLinked()) await sleep(Math.min(LONGEST_DOUBT_MS, playMs));
    // Timers run before sockets are read, and news of a break may be waiting there.
    await sleep(1);
    const outcome = wasSent ? (isLinked() ? 'arrived' : 'in doubt') : 'never sent';
    for (const { history } of steps) history.settle(outcome);
    void this.#ledger.save();
  }
}
