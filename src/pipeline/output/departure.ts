import type { WallState } from '../stream/feed.js';
import { waitUntil } from './link.js';
import type { Output } from './output.js';

const NEWCOMER_WAIT_MS = 1000;
/** How long a board is given to drop its old connection for a new one. */
const TAKEOVER_MS = 400;
const LINGER_MS = 250;

/** An output that a reload has removed. It stays until its modules are blanked, even if its board is away for now. */
export class Departure {
  readonly output: Output;
  readonly done: Promise<void>;

  readonly #giveUpMs: number;
  #lingersUntilMs = 0;
  #isWaiting = false;
  #finish: (closing: Promise<void>) => void = () => undefined;

  /** `holdMs` is the `hold` that its board was last sent, after which it blanks itself. */
  constructor(output: Output, newcomers: readonly Output[], holdMs: number) {
    this.output = output;
    output.health.isRemoved = true;
    this.done = new Promise((resolve) => (this.#finish = resolve));
    this.#giveUpMs = holdMs === 0 ? Infinity : performance.now() + holdMs;
    const isTcp = ({ settings }: Output): boolean => settings.target.kind === 'tcp';
    const suspects = isTcp(output) && output.state === 'up' ? newcomers.filter(isTcp) : [];
    if (suspects.length > 0 && output.feed.owesDeparted) void this.#awaitTakeover(suspects);
  }

  tick(state: WallState): void {
    const { output } = this;
    if (this.#isWaiting) return;
    const isHopeless = output.state !== 'up' && (output.failure !== undefined || performance.now() > this.#giveUpMs);
    if (output.feed.owesDeparted) this.#lingersUntilMs = performance.now() + LINGER_MS;
    // A link that breaks now may have lost the blank, and the next link is sent it again.
    const isOver = performance.now() > this.#lingersUntilMs && (output.state === 'up' || this.#lingersUntilMs === 0);
    if (isOver || isHopeless) this.callOff();
    else output.tick(state);
  }

  /** Closes it with nothing more sent. */
  callOff(): void {
    this.#finish(this.output.close());
  }

  /** The bridge is stopping. */
  hurry(last: WallState): Promise<void> {
    this.#finish(this.output.close(last));
    return this.done;
  }

  /**
   * A board with two addresses cannot be known by them. But it lets a new connection replace an old one, so a link that
   * ends as a new one starts has led to the same board, which must not be blanked.
   */
  async #awaitTakeover(newcomers: readonly Output[]): Promise<void> {
    const { output } = this;
    const hasEnded = (): boolean => output.isClosed || output.state === 'down';
    this.#isWaiting = true;
    await waitUntil(() => hasEnded() || newcomers.every(({ state }) => state !== 'connecting'), NEWCOMER_WAIT_MS);
    const isUp = (): boolean => newcomers.some(({ state }) => state === 'up');
    if (isUp()) await waitUntil(hasEnded, TAKEOVER_MS);
    if (hasEnded() && isUp()) {
      const own = new Set(output.settings.addresses);
      const shared = ({ settings }: Output): number => settings.addresses.filter((address) => own.has(address)).length;
      const [heir] = newcomers.filter(({ state }) => state === 'up').sort((a, b) => shared(b) - shared(a));
      heir!.feed.lookAfter(output.feed.takeLit());
      this.callOff();
    }
    this.#isWaiting = false;
  }
}
