import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { Refusal } from '../../common/errors.js';
import { CLAIM_EVERY_MS, outranks, UNNAMED, type Claim, type OwnerReport } from '../../stream/ownership.js';
import { BoardClaim, type Claimant, type ClaimHost } from './board-claim.js';

/** A wall that is split between two bridges for this many claims is taken whole. The owner has time to reconnect first. */
const SPLIT_CLAIMS = 16;
const HIGHEST_TERM = 0xffff_ffff;

/**
 * One bridge's claims on all its boards. Each board decides for itself, and obeys a term higher than any that it has had.
 * So a bridge that has been given part of a wall raises its term, and the rest follows.
 */
export class Ownership implements Claimant {
  readonly #ledgerId: () => bigint;
  readonly #claims = new Set<BoardClaim>();
  #claim: Claim | undefined;
  /** The highest term that a board has reported. */
  #highest = 0;
  #splitClaims = 0;
  /** It has been told to take the wall, and no board has yet answered that claim. */
  #isTaking = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(ledgerId: () => bigint) {
    this.#ledgerId = ledgerId;
  }

  get claim(): Claim {
    return (this.#claim ??= {
      id: (randomBytes(8).readBigUInt64LE() >> 1n) + 1n,
      ledger: this.#ledgerId(),
      term: 0,
      givesWay: false,
      name: `${hostname()}, process ${process.pid}`,
    });
  }

  add(host: ClaimHost): BoardClaim {
    const claim = new BoardClaim(this, host);
    this.#claims.add(claim);
    return claim;
  }

  remove(claim: BoardClaim): void {
    this.#claims.delete(claim);
    if (this.#claims.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  hear(report: OwnerReport, waitedFor?: OwnerReport): void {
    this.#timer ??= setInterval(() => this.#repeat(), CLAIM_EVERY_MS).unref();
    this.#highest = Math.max(this.#highest, report.term);
    // A board that it has won by rank calls for no higher one, or two bridges would outbid each other for ever.
    const isByRank = waitedFor && this.claim.term >= Math.max(1, report.term) && outranks(this.claim, waitedFor);
    const isOwner = report.id === this.claim.id;
    // A new owner raises its term at once, and a standby hears of that only with the answer to its next claim.
    const bidTooLow = this.#isTaking && !isOwner && report.term >= this.claim.term;
    if (isOwner || bidTooLow) this.#isTaking = false;
    if (bidTooLow || (waitedFor && !isByRank)) this.#raiseTerm();
    else this.#keepWholeWall();
  }

  /** Takes the wall from its owner, or gives it to a standby. Asking for what is so already changes nothing. */
  handOver(isOwner: boolean): void {
    const [owned, waiting] = [this.#those('isOwner'), this.#those('isStandby')];
    if (owned.length + waiting.length === 0)
      throw new Refusal('conflict', 'No board says which bridge it obeys, so there is nothing to hand over');
    if (isOwner && waiting.some(({ report }) => report!.id === UNNAMED))
      throw new Refusal(
        'conflict',
        'A board is held by a sender that makes no claim, such as an older bridge. Stop that first',
      );
    if (!isOwner && !owned.every(({ hasStandby }) => hasStandby))
      throw new Refusal('conflict', 'Not every board has a standby. Start this wall on a second computer first');
    this.#isTaking = isOwner && waiting.length > 0;
    if (this.#isTaking) this.#raiseTerm();
    if (!isOwner) for (const claim of owned) claim.send(true);
  }

  #those(state: 'isOwner' | 'isStandby'): BoardClaim[] {
    return [...this.#claims].filter((claim) => claim[state]);
  }

  /** A bridge that has every board within its reach, or some of a wall that nobody has taken yet, takes the whole. */
  #keepWholeWall(): void {
    if (this.claim.term >= Math.max(1, this.#highest)) return;
    const nowMs = performance.now();
    const mustWait = (claim: BoardClaim): boolean =>
      claim.isUntried || claim.isAsking(nowMs) || (claim.isStandby && this.#highest > 0);
    if (this.#those('isOwner').length > 0 && ![...this.#claims].some(mustWait)) this.#raiseTerm();
  }

  #repeat(): void {
    const claims = [...this.#claims];
    const isSplit =
      claims.some(({ isOwner }) => isOwner) &&
      claims.some(({ isStandby, report }) => isStandby && report!.id !== UNNAMED) &&
      claims.every(({ isLinked }) => isLinked);
    this.#splitClaims = isSplit ? this.#splitClaims + 1 : 0;
    if (this.#splitClaims >= SPLIT_CLAIMS) this.#raiseTerm();
    else for (const claim of claims) claim.repeat();
  }

  #raiseTerm(): void {
    const term = Math.min(HIGHEST_TERM, Math.max(this.#highest, this.claim.term) + 1);
    this.#claim = { ...this.claim, term };
    this.#splitClaims = 0;
    for (const claim of this.#claims) if (claim.report) claim.send();
  }
}
