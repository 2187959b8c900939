import type { OutputStatus } from '../../model/output-status.js';
import { RecordReader } from '../../stream/reader.js';
import {
  decodeOwnerReport,
  encodeClaim,
  MAX_OWNERSHIP_BYTES,
  UNNAMED,
  type Claim,
  type OwnerReport,
} from '../../stream/ownership.js';

/** A board that has not answered a claim in this time is taken for one that never does. */
const ANSWER_MS = 150;
/** So many links in a row, each of which lasted a moment and then ended, mean that another bridge is connecting too. */
const CONTESTED_LINKS = 3;
const CONTESTED_MS = 10_000;
/** A link that ends sooner was hung up on, and not replaced. */
const SHORTEST_LINK_MS = 50;

/** What a claim needs from its output. */
export interface ClaimHost {
  /** A claim repeats the number of the record before it, so that a board which skips it counts no loss. */
  lastNumber(): number;
  isReady(): boolean;
  send(record: Buffer): void;
  /** Another bridge has the board. */
  lost(owner: string): void;
  /** It has the board, which has dropped what it was sent until now. */
  gained(): void;
  /** Another bridge has driven the board since this one last did. */
  follows(): void;
}

/** What a claim needs from its bridge. */
export interface Claimant {
  readonly claim: Claim;
  /** If this answer has ended a wait, `waitedFor` is the one before it. */
  hear(report: OwnerReport, waitedFor?: OwnerReport): void;
  remove(claim: BoardClaim): void;
}

/** One TCP output's side of the exchange that says which bridge its board obeys. It reads no clock. */
export class BoardClaim {
  /** The board's last answer on this link. */
  report: OwnerReport | undefined;
  isLinked = false;
  /** The first attempt at its board is not over: since the start, or since the board hung up on it as a standby. */
  isUntried = true;

  readonly #bridge: Claimant;
  readonly #host: ClaimHost;
  #reader: RecordReader | undefined;
  /** The board's last answer on any link. */
  #lastReport: OwnerReport | undefined;
  #linkedMs = 0;
  #isAnswered = true;
  /** The last link had no answer. */
  #wasSilent = false;
  #endsMs: number[] = [];

  constructor(bridge: Claimant, host: ClaimHost) {
    this.#bridge = bridge;
    this.#host = host;
  }

  get isOwner(): boolean {
    return this.report?.id === this.#bridge.claim.id;
  }

  get isStandby(): boolean {
    return this.report !== undefined && !this.isOwner;
  }

  /** True if another bridge would take the board over from this one. */
  get hasStandby(): boolean {
    return this.isOwner && this.report!.standbys > 0;
  }

  get status(): Pick<OutputStatus, 'owner'> {
    const { report } = this;
    return report ? { owner: { name: report.name, isThisBridge: this.isOwner, standbys: report.standbys } } : {};
  }

  /** True while an answer to the link's first claim may be on its way. */
  isAsking(nowMs: number): boolean {
    return this.isLinked && !this.report && !this.#wasSilent && nowMs - this.#linkedMs < ANSWER_MS;
  }

  /** True if another bridge seems to keep taking a board that answers no claims. */
  isContested(nowMs: number): boolean {
    return this.#endsMs.length >= CONTESTED_LINKS && nowMs - this.#endsMs.at(-1)! < CONTESTED_MS;
  }

  linked(nowMs: number): void {
    [this.isLinked, this.#linkedMs, this.#reader] = [true, nowMs, undefined];
    this.isUntried = false;
    this.send();
  }

  /** The link has ended, or could not be opened. */
  unlinked(nowMs: number): void {
    const wasReplaced = this.isLinked && !this.report && nowMs - this.#linkedMs >= SHORTEST_LINK_MS;
    const recent = this.#endsMs.filter((ms) => nowMs - ms < CONTESTED_MS);
    if (!this.isLinked || this.report) this.#endsMs = [];
    else if (wasReplaced) this.#endsMs = [...recent.slice(1 - CONTESTED_LINKS), nowMs];
    if (this.isLinked) this.#wasSilent = !this.report && nowMs - this.#linkedMs >= ANSWER_MS;
    [this.isLinked, this.isUntried, this.report] = [false, this.isStandby, undefined];
  }

  /** Its output is closing, and takes no more part. */
  end(): void {
    this.isLinked = false;
    this.#bridge.remove(this);
  }

  send(givesWay = false): void {
    this.#isAnswered = false;
    this.#host.send(encodeClaim({ ...this.#bridge.claim, givesWay }, this.#host.lastNumber()));
  }

  /** A board that answers no claims gets only the first. Behind a backlog, one claim at a time is enough. */
  repeat(): void {
    if (this.report && (this.#isAnswered || this.#host.isReady())) this.send();
  }

  push(bytes: Uint8Array): void {
    this.#reader ??= new RecordReader(
      { record: () => undefined, unknown: (record) => this.#hear(decodeOwnerReport(record)) },
      MAX_OWNERSHIP_BYTES,
    );
    this.#reader.push(bytes);
  }

  #hear(report: OwnerReport | undefined): void {
    if (!report || !this.isLinked) return;
    const [before, last, wasStandby] = [this.report, this.#lastReport, this.isStandby];
    [this.report, this.#lastReport, this.#isAnswered] = [report, report, true];
    if (report.changes !== before?.changes) {
      const { previousLedger } = report;
      const hadOtherOwner = before !== undefined || (last && (last.id !== report.id || last.term < report.term));
      // An older bridge on this computer kept this ledger too, so it counts only if it drove the board while this one ran.
      const isOurs = !hadOtherOwner && [this.#bridge.claim.ledger, UNNAMED].includes(previousLedger);
      if (!this.isOwner) this.#host.lost(report.name);
      if (this.isOwner && previousLedger !== 0n && !isOurs) this.#host.follows();
      if (this.isOwner && before) this.#host.gained();
    }
    this.#bridge.hear(report, wasStandby && this.isOwner ? before : undefined);
  }
}
