import { PayloadJoiner } from './joiner.js';
import { RecordReader, type Damage } from './reader.js';
import type { StreamRecord } from './record.js';

/** Every good record in a stream held in memory, with split payloads joined, and where the stream is damaged. */
export function readStream(bytes: Uint8Array): { records: StreamRecord[]; damage: Damage[] } {
  const records: StreamRecord[] = [];
  const damage: Damage[] = [];
  const joiner = new PayloadJoiner();
  const reader = new RecordReader({
    record(part) {
      const record = joiner.take(part);
      if (record) records.push({ ...record, payload: new Uint8Array(record.payload) });
    },
    damage: (stretch) => damage.push(stretch),
  });
  reader.push(bytes);
  reader.end();
  return { records, damage };
}
