import { crc32 } from 'node:zlib';
import { TokenBucket } from '../../common/token-bucket.js';
import type { ArtPoll } from '../../protocols/artnet.js';
import type { PortReport } from '../../protocols/artnet-replies.js';
import { MAX_PAGES } from './port-pages.js';

/** Replies are spread out so that many nodes do not answer at once. The protocol allows up to 1 s. */
const MAX_REPLY_DELAY_MS = 200;
const LOOK_EVERY_MS = 250;
const MAX_WATCHERS = 16;

/** The node's ArtPollReply pages, which count from 0. */
export interface Pages {
  count(): number;
  ports(page: number): readonly PortReport[];
  /** Changes whenever what every page says of the node does. */
  nodeState(): string;
  send(page: number, address: string): void;
  /** Some were wanted, and are left out to keep the rate down. */
  noteRefusal(): void;
}

const stateOf = (ports: readonly PortReport[]): string =>
  ports.map((port) => 8 * port.universe + 4 * +port.hasData + 2 * +port.isMerging + +port.isLtp).join();

/** Who is owed which pages, and when: after a poll, and for a desk that asked for it, after a change. */
export class PollReplies {
  readonly #pages: Pages;
  readonly #budget = new TokenBucket(2 * MAX_PAGES, 2 * MAX_PAGES);
  /** By address. A desk need not poll again, so it stays until it says otherwise or newer ones push it out. */
  readonly #watchers = new Map<string, ArtPoll>();
  #owed: { address: string; dueMs: number; pages: number[] }[] = [];
  #seen = { node: '', pages: [] as string[], atMs: -Infinity };

  constructor(pages: Pages) {
    this.#pages = pages;
  }

  get areOwed(): boolean {
    return this.#owed.length > 0;
  }

  answer(poll: ArtPoll, address: string, nowMs: number): void {
    const watchers = this.#watchers;
    watchers.delete(address);
    if (poll.wantsChanges) {
      if (watchers.size === 0) this.#changedPages(nowMs);
      if (watchers.size === MAX_WATCHERS) watchers.delete(watchers.keys().next().value!);
      watchers.set(address, poll);
    }
    const pages = this.#wantedBy(poll, [...Array(this.#pages.count()).keys()]);
    this.owe(address, pages, nowMs);
  }

  owe(address: string, pages: number[], nowMs: number): void {
    if (pages.length === 0) return;
    // The clock's low digits are as good as random here, and keep this free of other state.
    const dueMs = nowMs + (crc32(String(nowMs)) % MAX_REPLY_DELAY_MS);
    if (this.#budget.take(nowMs, pages.length)) this.#owed.push({ address, pages, dueMs });
    else this.#pages.noteRefusal();
  }

  /** Sends those that are due, up to `most` for each request. */
  advance(nowMs: number, most: number): void {
    if (this.#watchers.size > 0 && nowMs - this.#seen.atMs >= LOOK_EVERY_MS) this.#tellWatchers(nowMs);
    if (this.#owed.length === 0) return;
    for (const { address, dueMs, pages } of this.#owed) {
      if (dueMs > nowMs) continue;
      for (const page of pages.splice(0, most)) if (page < this.#pages.count()) this.#pages.send(page, address);
    }
    this.#owed = this.#owed.filter(({ pages }) => pages.length > 0);
  }

  #wantedBy({ lowest, highest }: ArtPoll, pages: readonly number[]): number[] {
    const isWanted = ({ universe }: PortReport): boolean => universe >= lowest && universe <= highest;
    return pages.filter((page) => this.#pages.ports(page).some(isWanted));
  }

  #tellWatchers(nowMs: number): void {
    const changed = this.#changedPages(nowMs);
    if (changed.length === 0) return;
    for (const [address, poll] of this.#watchers) {
      // A page is written when it is sent, so one that is already owed will carry the change.
      const owed = new Set(this.#owed.flatMap((entry) => (entry.address === address ? entry.pages : [])));
      const pages = this.#wantedBy(poll, changed).filter((page) => !owed.has(page));
      this.owe(address, pages, nowMs);
    }
  }

  #changedPages(nowMs: number): number[] {
    const before = this.#seen;
    const node = this.#pages.nodeState();
    const pages = Array.from({ length: this.#pages.count() }, (_, page) => stateOf(this.#pages.ports(page)));
    this.#seen = { node, pages, atMs: nowMs };
    return [...pages.keys()].filter((page) => node !== before.node || pages[page] !== before.pages[page]);
  }
}
