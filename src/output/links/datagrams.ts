import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { causeOf, errorCode } from '../../common/errors.js';
import { reachesThisComputer } from '../targets/destination.js';
import { HostNameError, type HostNames } from './host-names.js';
import { waitUntil, type LinkEvents } from './link.js';
import type { PacketHandler } from './own-relays.js';

/** A socket at the very address and port that it sends to would get its own packets, so it then sends from this one. */
const OTHER_LOOPBACK = '127.0.0.254';

/** A port to send from, which is shared with other sockets, and what to do with packets that come back to it. */
interface SourcePort {
  readonly port: number;
  readonly onPacket: PacketHandler;
}

/** A UDP socket that sends to one port. Given a host it is connected, so that it hears of a closed port. */
export class DatagramSender {
  readonly #port: number;
  readonly #events: LinkEvents;
  #socket: Socket | undefined;
  #unsent = 0;
  #isClosed = false;

  /** Where another program will not share `source`, any port is used. */
  constructor(
    { host, port }: { host?: string; port: number },
    events: LinkEvents,
    hostNames: HostNames,
    source?: SourcePort,
  ) {
    this.#port = port;
    this.#events = events;
    this.#open(host, hostNames, source).catch((error: unknown) => this.#fail(error));
  }

  get remoteAddress(): string {
    return this.#socket!.remoteAddress().address;
  }

  get localPort(): number {
    return this.#socket!.address().port;
  }

  /** True when the kernel has taken every datagram. */
  get isReady(): boolean {
    return this.#unsent === 0;
  }

  /** `group` is where it goes when the socket has no host. */
  sendDatagram(bytes: Uint8Array, group?: string): void {
    this.#unsent++;
    if (group === undefined) this.#socket!.send(bytes, this.#sent);
    else this.#socket!.send(bytes, this.#port, group, this.#sent);
  }

  async close(waitMs: number): Promise<void> {
    this.#isClosed = true;
    if (waitMs > 0) await waitUntil(() => this.isReady, waitMs);
    this.#socket?.close();
  }

  readonly #sent = (error: Error | null): void => {
    this.#unsent--;
    if (error) this.#fail(error);
  };

  async #open(host: string | undefined, hostNames: HostNames, source: SourcePort | undefined): Promise<void> {
    const { address, family } = (await hostNames.find(host ?? '0.0.0.0'))[0]!;
    const bound = async (port: number, from?: string): Promise<Socket> => {
      const socket = createSocket({ type: family === 6 ? 'udp6' : 'udp4', reuseAddr: port !== 0 }, source?.onPacket);
      try {
        await once(socket.bind(port, from), 'listening');
        socket.setBroadcast(true);
        if (host === undefined) return socket;
        socket.connect(this.#port, address);
        await once(socket, 'connect');
        const local = socket.address();
        if (port !== 0 && local.port === this.#port && local.address === address)
          throw new Error('it would hear itself');
        return socket;
      } catch (error) {
        socket.close();
        throw error;
      }
    };
    const shared = ({ port }: SourcePort): Promise<Socket> =>
      bound(port).catch(() => (reachesThisComputer(address) ? bound(port, OTHER_LOOPBACK) : bound(0)));
    const socket = await (source ? shared(source).catch(() => bound(0)) : bound(0));
    socket.on('error', (error) => this.#fail(error));
    if (this.#isClosed) {
      socket.close();
      return;
    }
    this.#socket = socket;
    this.#events.up();
  }

  #fail(error: unknown): void {
    if (error instanceof HostNameError) {
      this.#events.down(error.message);
      return;
    }
    this.#events.down(
      errorCode(error) === 'ECONNREFUSED'
        ? 'nothing listens on that UDP port (ECONNREFUSED). Check that the other end is on, and its port number'
        : `${causeOf(error)}. Check the address, and this computer's network`,
    );
  }
}
