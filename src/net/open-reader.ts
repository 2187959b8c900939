import { causeOf, InputError } from '../common/errors.js';
import type { Notify } from '../common/notice.js';
import { DgramReader } from './dgram-reader.js';
import type { Reader, ReaderEvents } from './reader.js';

/** The batched reader knows the system's structures as 64-bit, little-endian Linux lays them out. */
const BATCHED_SYSTEMS = ['linux x64', 'linux arm64'];

/** The best reader that works here. */
export async function openReader(events: ReaderEvents, notify: Notify): Promise<Reader> {
  const wanted = process.env.EWD_READER ?? '';
  if (!['', 'batched', 'dgram'].includes(wanted))
    throw new InputError(`EWD_READER is "${wanted}". Set it to dgram or batched, or leave it out.`);
  if (wanted !== 'dgram' && BATCHED_SYSTEMS.includes(`${process.platform} ${process.arch}`)) {
    try {
      const { openBatchedReader } = await import('./batched/reader.js');
      return await openBatchedReader(events);
    } catch (error) {
      const cause = causeOf(error).split('\n')[0]!;
      const message = `Packets are read one at a time, which takes more CPU, because the batched reader cannot start: ${cause}`;
      notify({ level: 'info', event: 'reader-fallback', message });
    }
  }
  return new DgramReader(events);
}
