import type { WallState } from '../../model/wall-state.js';
import type { Output } from './output.js';

const HEIR_WAIT_MS = 1000;
/** How long a board is given to drop its old connection for a new one. */
const TAKEOVER_MS = 400;
/** A link that breaks this soon may have lost the blank, which the next link is sent again, up to a point. */
const LINGER_MS = 250;
const MOST_RETRIES = 2;

const isTcp = ({ settings }: Output): boolean => settings.target.kind === 'tcp';

/** The new TCP output that has most of the modules of an old one. */
function heirOf(output: Output, newcomers: readonly Output[]): Output | undefined {
  const own = new Set(output.settings.addresses);
  const shares = newcomers
    .filter(isTcp)
    .map((heir) => ({ heir, count: heir.settings.addresses.filter((address) => own.has(address)).length }));
  return shares.sort((a, b) => b.count - a.count)[0]?.heir;
}

/** An output that a reload has removed. It stays until its modules are blanked, even if its board is away for now. */
export class Departure {
  readonly output: Output;
  readonly done: Promise<void>;

  readonly #giveUpMs: number;
  readonly #linksBefore: number;
  /** Set while it is not known whether this new output leads to the same board. */
  #suspect: { readonly heir: Output; hasLinked: boolean; untilMs: number } | undefined;
  #lingersUntilMs = 0;
  #finish: (closing: Promise<void>) => void = () => undefined;

  /** `holdMs` is the `hold` that its board was last sent, after which it blanks itself. */
  constructor(output: Output, newcomers: readonly Output[], holdMs: number) {
    const nowMs = performance.now();
    this.output = output;
    output.health.isRemoved = true;
    this.done = new Promise((resolve) => (this.#finish = resolve));
    this.#giveUpMs = holdMs === 0 ? Infinity : nowMs + holdMs;
    this.#linksBefore = output.linksOpened;
    const heir = isTcp(output) && output.isLinked ? heirOf(output, newcomers) : undefined;
    this.#suspect = heir && { heir, hasLinked: false, untilMs: nowMs + HEIR_WAIT_MS };
  }

  /** To be called after the tick of the outputs that stay. */
  tick(state: WallState): void {
    const { output } = this;
    const nowMs = performance.now();
    if (output.isClosed || this.#watchForTakeover(nowMs)) return;
    const isOwed = output.feed.owesDeparted;
    if (output.isLinked) {
      if (isOwed) this.#lingersUntilMs = nowMs + LINGER_MS;
      if (nowMs > this.#lingersUntilMs) this.callOff();
      else output.tick(state);
      return;
    }
    const hasTriedEnough = output.linksOpened - this.#linksBefore > MOST_RETRIES || nowMs > this.#giveUpMs;
    if (hasTriedEnough || output.failure !== undefined || (!isOwed && this.#lingersUntilMs === 0)) this.callOff();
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
   * ends just after a new one is made led to the same board, which must not be blanked. True while nothing may be sent.
   */
  #watchForTakeover(nowMs: number): boolean {
    const [output, suspect] = [this.output, this.#suspect];
    if (!suspect) return false;
    const { heir } = suspect;
    if (!suspect.hasLinked && heir.isLinked) [suspect.hasLinked, suspect.untilMs] = [true, nowMs + TAKEOVER_MS];
    const hasEnded = !output.isLinked || output.linksOpened !== this.#linksBefore;
    if (hasEnded && suspect.hasLinked && !heir.isClosed) {
      heir.feed.lookAfter(output.feed.takeLit());
      this.callOff();
      return true;
    }
    if (hasEnded || nowMs > suspect.untilMs || heir.state === 'down') this.#suspect = undefined;
    return this.#suspect !== undefined;
  }
}
