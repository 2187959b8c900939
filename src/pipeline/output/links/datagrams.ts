import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns';
import { causeOf, errorCode } from '../../../common/errors.js';
import { waitUntil, type LinkEvents } from '../link.js';

/** A UDP socket that sends to one port. Given a host it is connected, so that it hears of a closed port. */
export class DatagramSender {
  readonly #port: number;
  readonly #events: LinkEvents;
  #socket: Socket | undefined;
  #unsent = 0;
  #isClosed = false;

  constructor({ host, port }: { host?: string; port: number }, events: LinkEvents) {
    this.#port = port;
    this.#events = events;
    // IPv4 first: boards and DMX nodes seldom have anything else.
    lookup(host ?? '0.0.0.0', { verbatim: false }, (error, address, family) => {
      if (error) this.#fail(error);
      else if (!this.#isClosed) this.#open(family, host === undefined ? undefined : address);
    });
  }

  get localPort(): number {
    return this.#socket!.address().port;
  }

  /** True when the kernel has taken every datagram. */
  get isIdle(): boolean {
    return this.#unsent === 0;
  }

  /** `group` is where it goes when the socket has no host. */
  send(bytes: Uint8Array, group?: string): void {
    this.#unsent++;
    if (group === undefined) this.#socket!.send(bytes, this.#sent);
    else this.#socket!.send(bytes, this.#port, group, this.#sent);
  }

  async close(waitMs: number): Promise<void> {
    this.#isClosed = true;
    if (waitMs > 0) await waitUntil(() => this.isIdle, waitMs);
    this.#socket?.close();
  }

  readonly #sent = (error: Error | null): void => {
    this.#unsent--;
    if (error) this.#fail(error);
  };

  #open(family: number, address: string | undefined): void {
    const socket = (this.#socket = createSocket(family === 6 ? 'udp6' : 'udp4'));
    socket.on('error', (error) => this.#fail(error));
    socket.on('connect', () => this.#events.up());
    socket.bind(0, () => {
      socket.setBroadcast(true);
      if (address === undefined) this.#events.up();
      else socket.connect(this.#port, address);
    });
  }

  #fail(error: Error): void {
    this.#events.down(
      errorCode(error) === 'ECONNREFUSED'
        ? 'nothing listens on that UDP port (ECONNREFUSED). Check that the other end is on, and its port number'
        : `${causeOf(error)}. Check the address, and this computer's network`,
    );
  }
}
