import { STATUS_KIND } from '../../stream/board-status.js';
import { PayloadJoiner } from '../../stream/joiner.js';
import { CLAIM_KIND } from '../../stream/ownership.js';
import { QUESTION_KIND } from '../../stream/question.js';
import { RecordReader, type Damage } from '../../stream/reader.js';
import { Kind, STREAM_VERSION, type StreamRecord } from '../../stream/record.js';

/** A record number this little behind is a late or repeated datagram. Further behind, the count starts again. */
const LATE_RECORDS = 64;

export interface IntakeCounters {
  bytes: number;
  /** Sound records; each part of a split payload is one. */
  records: number;
  /** Gaps in the record numbers. */
  lostRecords: number;
  /** Records that came after a later one, or twice. They are not used. */
  lateRecords: number;
  /** Stretches with no good record, and their bytes. */
  damaged: number;
  damagedBytes: number;
  /** Split payloads that missed a part. */
  incomplete: number;
  /** Records of a kind or version that is not known. */
  unknown: number;
}

export interface IntakeEvents {
  /** The payload is whole, and lasts only for this call. */
  record(record: StreamRecord): void;
  damage?(damage: Damage): void;
  /** The bridge has started again. */
  restart?(): void;
}

/** Turns a board's incoming bytes into whole records in order, and counts what was lost or damaged. */
export class RecordIntake {
  readonly #events: IntakeEvents;
  readonly #reader: RecordReader;
  readonly #joiner = new PayloadJoiner();
  readonly #counters = {
    bytes: 0,
    records: 0,
    lostRecords: 0,
    lateRecords: 0,
    damaged: 0,
    damagedBytes: 0,
    unknown: 0,
  };
  #last: Pick<StreamRecord, 'number' | 'tick'> | undefined;
  #lateRun = 0;

  constructor(events: IntakeEvents) {
    this.#events = events;
    this.#reader = new RecordReader({
      record: (part) => {
        const record = this.#isInOrder(part) ? this.#joiner.take(part) : undefined;
        if (record) events.record(record);
      },
      unknown: (record) => {
        const isOurs = (kind: number): boolean => record.version === STREAM_VERSION && record.kind === kind;
        // A claim is for whatever chooses the board's connection, and is not numbered among the stream's records.
        if (isOurs(CLAIM_KIND)) return;
        // On a shared line a board hears the others' answers, which have numbers of their own.
        if (isOurs(STATUS_KIND)) this.#counters.records++;
        else this.#isInOrder(record);
        if (!isOurs(STATUS_KIND) && !isOurs(QUESTION_KIND)) this.#counters.unknown++;
      },
      damage: (damage) => {
        this.#counters.damaged++;
        this.#counters.damagedBytes += damage.length;
        events.damage?.(damage);
      },
    });
  }

  get counters(): IntakeCounters {
    return { ...this.#counters, incomplete: this.#joiner.incomplete };
  }

  push(bytes: Uint8Array): void {
    this.#counters.bytes += bytes.length;
    this.#reader.push(bytes);
  }

  /** No more of the current record will come. */
  flush(): void {
    this.#reader.end();
  }

  /** The next record may have any number. */
  forgetNumbers(): void {
    this.#last = undefined;
  }

  #isInOrder({ kind, offset, number, tick }: StreamRecord): boolean {
    this.#counters.records++;
    const last = this.#last;
    const gap = last ? (number - last.number - 1) & 0xffff : 0;
    if (last && gap !== 0) {
      const opensStream = kind === Kind.descriptor && offset === 0 && number === 0;
      // Many late records in a row mean that the bridge has restarted, and that its first record was lost.
      const isLate = gap >= 0x1_0000 - LATE_RECORDS && ((tick - last.tick) | 0) <= 0 && this.#lateRun < 8;
      if (isLate && !opensStream) {
        this.#lateRun++;
        this.#counters.lateRecords++;
        return false;
      }
      if (opensStream || gap >= 0x8000) this.#events.restart?.();
      else this.#counters.lostRecords += gap;
    }
    this.#lateRun = 0;
    this.#last = { number, tick };
    return true;
  }
}
