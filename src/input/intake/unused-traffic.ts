import type { Notify } from '../../common/notice.js';
import type { AnnouncedStatus, HeardLevels, Protocol, UnpatchedStatus } from '../../model/status.js';
import { UNIVERSE_SIZE } from '../../model/wall.js';
import type { SacnDiscovery } from '../../protocols/sacn.js';
import { Usage } from '../desks/usage.js';
import type { DropCause, Drops } from './drops.js';
import { RecentTable } from './recent-table.js';

const MAX_UNPATCHED = 256;
const MAX_ANNOUNCERS = 64;
/** Eight pages of 512 are more universes than a gigabit link carries. */
const MAX_PAGES = 8;
const MAX_FAULTY_SENDERS = 64;
const KEEP_MS = 10_000;
const FAULT_KEEP_MS = 5000;

/** Packets that came and could not be used. `what` is a cause of drops, or words that say more. */
export interface Unusable {
  readonly protocol: Protocol;
  readonly address: string;
  readonly what: string;
}

/** The bytes that a DDP sender's packets span. */
export interface DdpSpan {
  readonly address: string;
  from: number;
  to: number;
  /** It is measured afresh now and then, since a sender may be set up again. */
  sinceMs: number;
  next: { from: number; to: number };
}

type Stray = Omit<HeardLevels, 'values'> & { address: string; packets: number; usage: Usage; values?: Uint8Array };

/** What is on the network but not on the wall, kept to explain a dark wall. */
export class UnusedTraffic {
  readonly #unpatched: RecentTable<number, Stray>;
  readonly #unusable = new RecentTable<string, Unusable>(MAX_FAULTY_SENDERS, FAULT_KEEP_MS, () => undefined);
  readonly #ddpSpans = new RecentTable<string, DdpSpan>(MAX_FAULTY_SENDERS, FAULT_KEEP_MS, () => undefined);
  readonly #drops: Drops;
  #levelsWantedUntilMs = -Infinity;
  readonly #announced: RecentTable<string, { name: string; address: string; pages: (readonly number[] | undefined)[] }>;

  constructor(drops: Drops, notify: Notify) {
    this.#drops = drops;
    const full = (what: string) => () =>
      notify({ level: 'warning', event: 'table-full', message: `More than ${what}; the rest are not listed.` });
    this.#unpatched = new RecentTable(
      MAX_UNPATCHED,
      KEEP_MS,
      full(`${MAX_UNPATCHED} unpatched universes are arriving`),
    );
    // Sources announce themselves every 10 s.
    this.#announced = new RecentTable(
      MAX_ANNOUNCERS,
      25_000,
      full(`${MAX_ANNOUNCERS} sACN sources are announcing universes`),
    );
  }

  /** Counts a packet that is dropped for what it is. */
  refuse(protocol: Protocol, cause: DropCause, address: string, nowMs: number, what: string = cause): void {
    this.#drops[cause]++;
    this.noteUnusable(protocol, what, address, nowMs);
  }

  noteUnusable(protocol: Protocol, what: string, address: string, nowMs: number): void {
    this.#unusable.touch(`${protocol} ${address} ${what}`, nowMs, () => ({ protocol, address, what }));
  }

  /** Counts a packet for a universe that the wall does not have. It has no `slots` if they are not levels. */
  noteUnpatched(
    protocol: 'artnet' | 'sacn',
    universe: number,
    slots: Uint8Array | undefined,
    address: string,
    nowMs: number,
  ): void {
    this.#drops.unpatched++;
    const key = universe * 2 + (protocol === 'sacn' ? 1 : 0);
    const make = (): Stray => ({ protocol, universe, address, packets: 0, usage: new Usage() });
    const entry = this.#unpatched.touch(key, nowMs, make);
    if (!entry) return;
    entry.address = address;
    entry.packets++;
    if (!slots) return;
    entry.usage.note(slots, nowMs);
    if (nowMs >= this.#levelsWantedUntilMs) entry.values = undefined;
    else (entry.values ??= new Uint8Array(UNIVERSE_SIZE)).fill(0).set(slots.subarray(0, UNIVERSE_SIZE));
  }

  /** Levels are kept only for a while after they are asked for, so the first answer has none. */
  levels(nowMs: number): HeardLevels[] {
    this.#levelsWantedUntilMs = nowMs + KEEP_MS;
    return this.#unpatched
      .values(nowMs)
      .flatMap(({ protocol, universe, values }) => (values ? { protocol, universe, values } : []));
  }

  noteDdp(address: string, from: number, length: number, nowMs: number): void {
    const to = from + length;
    const span = this.#ddpSpans.touch(address, nowMs, () => ({
      address,
      from,
      to,
      sinceMs: nowMs,
      next: { from, to },
    }));
    if (!span) return;
    if (nowMs - span.sinceMs >= FAULT_KEEP_MS / 2)
      Object.assign(span, span.next, { sinceMs: nowMs, next: { from, to } });
    for (const each of [span, span.next]) [each.from, each.to] = [Math.min(each.from, from), Math.max(each.to, to)];
  }

  noteAnnouncement(
    id: string,
    name: string,
    address: string,
    { page, lastPage, universes }: SacnDiscovery,
    nowMs: number,
  ): void {
    const entry = this.#announced.touch(id, nowMs, () => ({ name, address, pages: [] }));
    if (!entry || page >= MAX_PAGES) return;
    entry.pages[page] = universes;
    Object.assign(entry, { name, address, pages: entry.pages.slice(0, lastPage + 1) });
  }

  unpatched(nowMs: number): UnpatchedStatus[] {
    const entries = this.#unpatched
      .values(nowMs)
      .map(({ protocol, universe, address, packets, usage: { slots, used } }) => ({
        protocol,
        universe,
        address,
        packets,
        slots,
        used,
      }));
    return entries.sort((a, b) => a.protocol.localeCompare(b.protocol) || a.universe - b.universe);
  }

  unusable(nowMs: number): Unusable[] {
    return this.#unusable.values(nowMs);
  }

  ddpSpans(nowMs: number): DdpSpan[] {
    return this.#ddpSpans.values(nowMs);
  }

  announced(nowMs: number): AnnouncedStatus[] {
    return this.#announced
      .values(nowMs)
      .map(({ name, address, pages }) => ({ name, address, universes: pages.flatMap((page) => page ?? []) }));
  }

  forgetUnpatched(): void {
    this.#unpatched.clear();
  }
}
