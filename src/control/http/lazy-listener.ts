import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { MAX_CONNECTIONS } from './http.js';

const LOOPBACK_FOR: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/**
 * Holds the monitor's port while its thread is not running, so that a wall that nobody watches costs no thread.
 * A socket cannot be handed to a worker, so those who rang are joined to the server once that has taken the port.
 */
export class LazyListener {
  readonly #server = createServer({ pauseOnConnect: true, allowHalfOpen: true });
  readonly #callers = new Set<Socket>();
  #waiting: Socket[] = [];

  /** `onRing` is called for the first caller after each `open`. */
  constructor(onRing: () => void) {
    this.#server.maxConnections = MAX_CONNECTIONS;
    // A failure to listen rejects `open`. One to accept loses only that caller.
    this.#server.on('error', () => undefined);
    this.#server.on('connection', (socket) => {
      this.#callers.add(socket);
      socket.on('error', () => socket.destroy()).on('close', () => this.#callers.delete(socket));
      if (this.#waiting.push(socket) === 1) onRing();
    });
  }

  async open(host: string, port: number): Promise<AddressInfo> {
    await once(this.#server.listen(port, host), 'listening');
    return this.#server.address() as AddressInfo;
  }

  /** Frees the port for `takeOver`, and then joins the callers to whatever listens there. */
  async handOver(takeOver: () => Promise<void>): Promise<void> {
    const { address, port } = this.#server.address() as AddressInfo;
    this.#server.close();
    await takeOver();
    for (const caller of this.#waiting.splice(0)) {
      if (caller.destroyed) continue;
      const inner = connect({ host: LOOPBACK_FOR[address] ?? address, port, noDelay: true });
      inner.on('error', () => caller.destroy()).on('end', () => caller.destroySoon());
      caller.setNoDelay().on('close', () => inner.destroy());
      caller.pipe(inner).pipe(caller);
    }
  }

  /** Frees the port, and sends every caller away. */
  close(): void {
    this.#server.close();
    this.#waiting = [];
    for (const caller of this.#callers) caller.destroy();
  }
}
