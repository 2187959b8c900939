import type { Notify } from '../../../common/notice.js';
import type { AnnouncedStatus, UnpatchedStatus } from '../../../model/status.js';
import type { SacnDiscovery } from '../../protocols/sacn.js';
import { RecentTable } from './recent-table.js';

const MAX_UNPATCHED = 256;
const MAX_ANNOUNCERS = 64;
/** Eight pages of 512 are more universes than a gigabit link carries. */
const MAX_PAGES = 8;

/** What is on the network but not on the wall, kept to explain a dark wall. */
export class Sightings {
  readonly #unpatched: RecentTable<number, { -readonly [Key in keyof UnpatchedStatus]: UnpatchedStatus[Key] }>;
  readonly #announced: RecentTable<string, { name: string; address: string; pages: (readonly number[] | undefined)[] }>;

  constructor(notify: Notify) {
    const full = (what: string) => () =>
      notify({ level: 'warning', event: 'table-full', message: `More than ${what}; the rest are not listed.` });
    this.#unpatched = new RecentTable(MAX_UNPATCHED, 10_000, full(`${MAX_UNPATCHED} unpatched universes are arriving`));
    // Sources announce themselves every 10 s.
    this.#announced = new RecentTable(
      MAX_ANNOUNCERS,
      25_000,
      full(`${MAX_ANNOUNCERS} sACN sources are announcing universes`),
    );
  }

  noteUnpatched(protocol: 'artnet' | 'sacn', universe: number, address: string, nowMs: number): void {
    const key = universe * 2 + (protocol === 'sacn' ? 1 : 0);
    const entry = this.#unpatched.touch(key, nowMs, () => ({ protocol, universe, address, packets: 0 }));
    if (!entry) return;
    entry.address = address;
    entry.packets++;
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
    const entries = this.#unpatched.values(nowMs).map((entry) => ({ ...entry }));
    return entries.sort((a, b) => a.protocol.localeCompare(b.protocol) || a.universe - b.universe);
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
