import type { Notify } from '../../common/notice.js';
import { SacnOption, type SacnData, type SacnSync } from '../../protocols/sacn.js';
import { isBehind, sequenceStep } from '../desks/sequence.js';
import type { Row } from '../desks/source-rows.js';
import type { Sender } from '../desks/sources.js';
import { SyncSignal } from '../desks/sync-signal.js';
import type { InputParts } from './intake.js';
import { RecentTable } from './recent-table.js';

const MAX_ADDRESSES = 64;
const KEEP_MS = 60_000;
const REFRESH_MS = 1000;

/** E1.31's sync addresses: those that data names, and those that sync packets come for. */
export class SacnSyncs {
  /** Rises when `addresses` gains one, whose multicast group must then be joined. */
  revision = 0;

  readonly #parts: InputParts;
  readonly #named: RecentTable<number, number>;
  readonly #heard: RecentTable<number, SyncSignal>;

  constructor(parts: InputParts, notify: Notify) {
    const message = `More than ${MAX_ADDRESSES} sACN sync addresses are in use; data for the rest is shown without sync.`;
    const full = (): void => notify({ level: 'warning', event: 'table-full', message });
    this.#parts = parts;
    this.#named = new RecentTable(MAX_ADDRESSES, KEEP_MS, full);
    this.#heard = new RecentTable(MAX_ADDRESSES, KEEP_MS, full);
  }

  addresses(nowMs: number): number[] {
    return this.#named.values(nowMs);
  }

  /** Sets the sync that a source waits for, from its packet. */
  follow(row: Row, { syncAddress, options }: SacnData, nowMs: number): void {
    const { rows } = this.#parts;
    if (syncAddress !== 0 && this.#named.touchedMs(syncAddress) < nowMs - REFRESH_MS) {
      this.#named.touch(syncAddress, nowMs, () => {
        this.revision++;
        return syncAddress;
      });
    }
    const sync = (rows.syncs[row] = syncAddress === 0 ? undefined : this.#heard.get(syncAddress));
    const isSynchronised =
      (rows.isSynchronised[row] === 1 && rows.syncAddress[row] === syncAddress) ||
      (sync?.isAliveAt(rows.desks[row]!.cutter.openedMs) ?? false);
    rows.isSynchronised[row] = Number(isSynchronised);
    rows.syncAddress[row] = syncAddress;
    rows.freezes[row] = Number(isSynchronised && (options & SacnOption.forceSync) === 0);
  }

  /** `own` is the sync packet's sender, if that sends levels too. */
  receive({ syncAddress, sequence }: SacnSync, own: Sender | undefined, nowMs: number): void {
    const { framer, rows, drops } = this.#parts;
    if (own) {
      const isRecent = own.sync.isAliveAt(nowMs) && own.syncAddress === syncAddress;
      if (isRecent && isBehind(sequenceStep(sequence, own.syncSequence))) {
        drops.outOfOrder++;
        return;
      }
      own.sync.hear(nowMs);
      [own.syncSequence, own.syncAddress] = [sequence, syncAddress];
    }
    this.#heard.touch(syncAddress, nowMs, () => new SyncSignal('sacn'))?.hear(nowMs);
    const isNamed = (row: Row): boolean => rows.syncAddress[row] === syncAddress;
    if (own) framer.sync(own.desk, nowMs, isNamed);
    // Another source's sync counts only for desks with none of their own: a backup must not cut the main desk's frames.
    for (const desk of framer.holdingDesks) {
      if (desk.protocol === 'sacn' && ![...desk.sources].some(({ sender }) => sender.sync.isAliveAt(nowMs)))
        framer.sync(desk, nowMs, isNamed);
    }
  }
}
