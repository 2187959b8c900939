import type { WallState } from '../../model/wall-state.js';
import type { Output } from './output.js';

const SUCCESSOR_WAIT_MS = 1000;
/** How long a board is given to drop its old connection for a new one. */
const TAKEOVER_MS = 400;
/** A link that breaks this soon after a blank may have lost it, so the next link is sent it again. */
const LINGER_MS = 250;
const MOST_RETRIES = 2;

const isTcp = ({ settings }: Output): boolean => settings.target.kind === 'tcp';

/** The new TCP output that has most of the modules of an old one. */
function successorOf(output: Output, added: readonly Output[]): Output | undefined {
  const own = new Set(output.settings.addresses);
  const shares = added.filter(isTcp).map((successor) => ({
    successor,
    count: successor.settings.addresses.filter((address) => own.has(address)).length,
  }));
  return shares.sort((a, b) => b.count - a.count)[0]?.successor;
}

/** An output that a reload has removed. It stays until its modules are blanked, even if its board is away for now. */
export class DrainingOutput {
  readonly output: Output;
  readonly done: Promise<void>;

  readonly #giveUpMs: number;
  readonly #linksBefore: number;
  /** Set while it is not known whether this new output leads to the same board. */
  #takeover: { readonly successor: Output; hasLinked: boolean; untilMs: number } | undefined;
  #lingersUntilMs = 0;
  #finish: (closing: Promise<void>) => void = () => undefined;

  /** `holdMs` is the `hold` that its board was last sent, after which it blanks itself. */
  constructor(output: Output, added: readonly Output[], holdMs: number) {
    const nowMs = performance.now();
    this.output = output;
    output.health.isRemoved = true;
    this.done = new Promise((resolve) => (this.#finish = resolve));
    this.#giveUpMs = holdMs === 0 ? Infinity : nowMs + holdMs;
    this.#linksBefore = output.linksOpened;
    const successor = isTcp(output) && output.isLinked ? successorOf(output, added) : undefined;
    this.#takeover = successor && { successor, hasLinked: false, untilMs: nowMs + SUCCESSOR_WAIT_MS };
  }

  /** To be called after the tick of the outputs that stay. */
  tick(state: WallState): void {
    const { output } = this;
    const nowMs = performance.now();
    if (output.isClosed || this.#watchForTakeover(nowMs)) return;
    const isOwed = output.feed.owesRemoved;
    if (output.state === 'standby') {
      void this.close();
      return;
    }
    if (output.isLinked) {
      if (isOwed) this.#lingersUntilMs = nowMs + LINGER_MS;
      if (nowMs > this.#lingersUntilMs) void this.close();
      else output.tick(state);
      return;
    }
    const hasTriedEnough = output.linksOpened - this.#linksBefore > MOST_RETRIES || nowMs > this.#giveUpMs;
    if (hasTriedEnough || output.failure !== undefined || (!isOwed && this.#lingersUntilMs === 0)) void this.close();
  }

  /** Closes it now. `last` is sent first, if the bridge is stopping. */
  close(last?: WallState): Promise<void> {
    this.#finish(this.output.close(last));
    return this.done;
  }

  /**
   * One board may have two IP addresses. It drops its old connection for a new one, so if this link ends just after the
   * successor's opens, both led to one board, which must not be blanked. True while that is undecided, or was so.
   */
  #watchForTakeover(nowMs: number): boolean {
    const [output, takeover] = [this.output, this.#takeover];
    if (!takeover) return false;
    const { successor } = takeover;
    if (!takeover.hasLinked && successor.isLinked) [takeover.hasLinked, takeover.untilMs] = [true, nowMs + TAKEOVER_MS];
    const hasEnded = !output.isLinked || output.linksOpened !== this.#linksBefore;
    if (hasEnded && takeover.hasLinked && !successor.isClosed) {
      successor.feed.adoptLit(output.feed.takeLit());
      void this.close();
      return true;
    }
    if (hasEnded || nowMs > takeover.untilMs || successor.state === 'down') this.#takeover = undefined;
    return this.#takeover !== undefined;
  }
}
