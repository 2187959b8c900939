import type { Batch } from '../../stream/writer.js';
import { DatagramSender } from './datagrams.js';
import type { Link } from './link.js';

/** One record to a datagram. */
export class UdpLink extends DatagramSender implements Link {
  send({ bytes, ends }: Batch): void {
    let start = 0;
    for (const end of ends) {
      this.sendDatagram(bytes.subarray(start, end));
      start = end;
    }
  }
}
