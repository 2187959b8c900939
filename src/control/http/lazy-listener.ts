import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { MAX_CONNECTIONS } from './http.js';

const LOOPBACK_FOR: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/**
 * Holds the monitor's port while its thread is not running, so that a wall that nobody watches costs no thread.
 * A socket cannot be handed to a worker, so the first connections are piped to its server once that has taken the port.
 */
export class LazyListener {
  readonly #server = createServer({ pauseOnConnect: true, allowHalfOpen: true });
  readonly #sockets = new Set<Socket>();
  #waiting: Socket[] = [];

  /** `onFirstConnection` is called once after each `open`. */
  constructor(onFirstConnection: () => void) {
    this.#server.maxConnections = MAX_CONNECTIONS;
    // A failure to listen rejects `open`. One to accept loses only that connection.
    this.#server.on('error', () => undefined);
    this.#server.on('connection', (socket) => {
      this.#sockets.add(socket);
      socket.on('error', () => socket.destroy()).on('close', () => this.#sockets.delete(socket));
      if (this.#waiting.push(socket) === 1) onFirstConnection();
    });
  }

  async open(host: string, port: number): Promise<AddressInfo> {
    await once(this.#server.listen(port, host), 'listening');
    return this.#server.address() as AddressInfo;
  }

  /** Frees the port for `takeOver`, and then pipes the waiting connections to whatever listens there. */
  async handOver(takeOver: () => Promise<void>): Promise<void> {
    const { address, port } = this.#server.address() as AddressInfo;
    this.#server.close();
    await takeOver();
    for (const socket of this.#waiting.splice(0)) {
      if (socket.destroyed) continue;
      const inner = connect({ host: LOOPBACK_FOR[address] ?? address, port, noDelay: true });
      inner.on('error', () => socket.destroy()).on('end', () => socket.destroySoon());
      socket.setNoDelay().on('close', () => inner.destroy());
      socket.pipe(inner).pipe(socket);
    }
  }

  /** Frees the port, and closes every connection. */
  close(): void {
    this.#server.close();
    this.#waiting = [];
    for (const socket of this.#sockets) socket.destroy();
  }
}
