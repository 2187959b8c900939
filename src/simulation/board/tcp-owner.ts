import {
  CLAIM_EVERY_MS,
  encodeOwnerReport,
  outranks,
  SILENCE_MS,
  STANDBY_HOLD_MS,
  UNNAMED,
  type Claim,
  type Rank,
} from '../../stream/ownership.js';
import { Kind } from '../../stream/record.js';
import { ClaimSplitter } from './claim-splitter.js';
import type { VirtualBoard } from './virtual-board.js';

/** After a gap this long in a standby's claims, it may be the board that was not listening. */
const GAP_MS = 3 * CLAIM_EVERY_MS;

export interface Connection {
  readonly host: string;
  readonly port: number;
  /** Drops a record that cannot go at once. */
  send(record: Buffer): void;
  close(): void;
}

interface Sender {
  readonly connection: Connection;
  readonly splitter: ClaimSplitter;
  readonly firstMs: number;
  /** Its last one. An older bridge makes none. */
  claim?: Claim;
  heardMs: number;
  steadySinceMs: number;
}

const placeOf = ({ connection: { host, port } }: Sender): string => `${host}:${port}`;

/** Decides which of a board's TCP connections it obeys, by the rules in docs/stream.md. It reads no clock. */
export class TcpOwner {
  readonly #board: VirtualBoard;
  readonly #log: (line: string) => void;
  readonly #senders = new Map<Connection, Sender>();
  #owner: Sender | undefined;
  /** A new owner's records are used from its next descriptor, which a whole picture follows. */
  #isOwnerBegun = false;
  #highest: Rank = { term: 0, id: 0n };
  #changes = 0;
  #previousLedger = 0n;
  #picturesBefore = 0;
  #nowMs = 0;
  readonly #takesClaims: boolean;

  /** Without `takesClaims` it is an older board: any connection that sends replaces the one before. */
  constructor(board: VirtualBoard, log: (line: string) => void, takesClaims = true) {
    this.#board = board;
    this.#log = log;
    this.#takesClaims = takesClaims;
  }

  push(connection: Connection, bytes: Uint8Array, nowMs: number): void {
    this.#nowMs = nowMs;
    const sender = this.#senders.get(connection) ?? this.#add(connection);
    if (nowMs - sender.heardMs > GAP_MS) sender.steadySinceMs = nowMs;
    sender.heardMs = nowMs;
    if (this.#takesClaims) sender.splitter.push(bytes);
    else this.#takeUnclaimed(sender, bytes);
  }

  /** The connection has closed. */
  end(connection: Connection, nowMs: number): void {
    this.#nowMs = nowMs;
    const sender = this.#senders.get(connection);
    if (!this.#senders.delete(connection) || sender !== this.#owner) return;
    this.#log(`The bridge at ${placeOf(sender!)} has gone.`);
    this.#give(this.#standbys[0]);
  }

  /** The connections that first sent at `ms` or before. */
  connectionsSince(ms: number): Connection[] {
    return [...this.#senders.values()].filter(({ firstMs }) => firstMs <= ms).map(({ connection }) => connection);
  }

  /** Those that are waiting and alive, from the highest rank. */
  get #standbys(): Sender[] {
    return [...this.#senders.values()]
      .filter((each) => each.claim && each !== this.#owner && this.#nowMs - each.heardMs <= SILENCE_MS)
      .sort((a, b) => (outranks(a.claim!, b.claim!) ? -1 : 1));
  }

  #add(connection: Connection): Sender {
    const splitter = new ClaimSplitter({
      claim: (claim) => this.#takeClaim(sender, claim),
      begin: (kind) => (this.#isOwnerBegun ||= sender === this.#owner && kind === Kind.descriptor),
      bytes: (bytes) => {
        if (!splitter.makesClaims) this.#takeUnclaimed(sender, bytes);
        else if (sender === this.#owner && this.#isOwnerBegun) this.#board.push(bytes, this.#nowMs);
      },
    });
    const sender: Sender = {
      connection,
      splitter,
      firstMs: this.#nowMs,
      heardMs: this.#nowMs,
      steadySinceMs: -Infinity,
    };
    this.#senders.set(connection, sender);
    return sender;
  }

  /** A bridge that lost power never closed its connection, so the next one that sends replaces it. */
  #takeUnclaimed(sender: Sender, bytes: Uint8Array): void {
    if (sender !== this.#owner) {
      this.#close((other) => other !== sender && !other.claim);
      this.#give(sender);
    }
    this.#board.push(bytes, this.#nowMs);
  }

  #takeClaim(sender: Sender, claim: Claim): void {
    const [owner, isFirst] = [this.#owner, !sender.claim];
    sender.claim = claim;
    // After a cable fault, TCP may hold answers back for seconds, and a standby would not hear that its turn had come.
    const isLost = (other: Sender): boolean => other !== owner && this.#isSilent(other, sender);
    this.#close(
      (other) => other !== sender && other.claim !== undefined && (other.claim.id === claim.id || isLost(other)),
    );
    const next = owner === sender ? (claim.givesWay && this.#standbys[0]) || owner : this.#winner(owner, sender);
    if (next !== owner) {
      this.#give(next);
      return;
    }
    if (sender === owner) this.#noteRank(claim);
    else this.#board.holdAtLeast(STANDBY_HOLD_MS);
    if (isFirst) this.#log(`A standby bridge has connected from ${placeOf(sender)}.`);
    // The owner must know at once that it has a standby, and so need not blank the wall.
    for (const each of isFirst ? [sender, owner] : [sender]) this.#report(each);
  }

  /** Only the time for which `claimant` shows that the board was listening counts. */
  #isSilent(other: Sender, claimant: Sender): boolean {
    return this.#nowMs - Math.max(other.heardMs, claimant.steadySinceMs) > SILENCE_MS;
  }

  #winner(owner: Sender | undefined, claimant: Sender): Sender {
    if (!owner || !this.#senders.has(owner.connection)) return claimant;
    // A bridge that has just started has term 0, and waits even for an owner that has not yet raised its own.
    const isHigher = claimant.claim!.term > 0 && outranks(claimant.claim!, this.#highest);
    return this.#isSilent(owner, claimant) || (owner.claim && isHigher) ? claimant : owner;
  }

  #give(sender: Sender | undefined): void {
    const { pictures } = this.#board.counters;
    if (this.#owner && pictures !== this.#picturesBefore) this.#previousLedger = this.#owner.claim?.ledger ?? UNNAMED;
    [this.#owner, this.#isOwnerBegun, this.#picturesBefore] = [sender, false, pictures];
    this.#changes++;
    this.#board.end();
    if (!sender) return;
    if (sender.claim) this.#noteRank(sender.claim);
    const isNew = sender.firstMs === this.#nowMs;
    this.#log(
      isNew ? `A bridge has connected from ${placeOf(sender)}.` : `The bridge at ${placeOf(sender)} has taken over.`,
    );
    for (const each of this.#senders.values()) this.#report(each);
  }

  #noteRank({ term, id }: Rank): void {
    if (outranks({ term, id }, this.#highest)) this.#highest = { term, id };
  }

  #report(to: Sender | undefined): void {
    if (!to?.claim || !this.#owner) return;
    const { claim, connection } = this.#owner;
    const report = {
      id: claim?.id ?? UNNAMED,
      name: `${claim?.name ?? 'a sender that makes no claim'}, at ${connection.host}`,
      previousLedger: this.#previousLedger,
      term: this.#highest.term,
      changes: this.#changes,
      standbys: this.#standbys.length,
    };
    to.connection.send(encodeOwnerReport(report));
  }

  #close(isOver: (sender: Sender) => boolean): void {
    for (const { connection } of [...this.#senders.values()].filter(isOver)) {
      this.#senders.delete(connection);
      connection.close();
    }
  }
}
