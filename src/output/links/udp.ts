import type { Batch } from '../../stream/writer.js';
import type { Link, LinkEvents } from './link.js';
import { DatagramSender } from './datagrams.js';

/** One record to a datagram. */
export class UdpLink implements Link {
  readonly #sender: DatagramSender;

  constructor(endpoint: { host: string; port: number }, events: LinkEvents) {
    this.#sender = new DatagramSender(endpoint, events);
  }

  get isReady(): boolean {
    return this.#sender.isIdle;
  }

  send({ bytes, ends }: Batch): void {
    let start = 0;
    for (const end of ends) {
      this.#sender.send(bytes.subarray(start, end));
      start = end;
    }
  }

  close(waitMs: number): Promise<void> {
    return this.#sender.close(waitMs);
  }
}
