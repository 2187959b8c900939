import type { Arrival, DatagramHandler, Reader, ReaderEvents, UdpSocket } from './reader.js';
import { SocketTable } from './socket-table.js';
import { bindSocket, enlargeReceiveBuffer } from './udp.js';

/** Node reads at most this many datagrams from a socket in one turn of the event loop. */
const TURN_PACKETS = 32;
/** Linux's table of sockets is slow to read, so it is asked about losses only after a pause as long as this. */
const STALL_MS = 50;

/** Reads with `node:dgram`, which works everywhere, but takes one datagram at a time and knows only its sender. */
export class DgramReader implements Reader {
  readonly name = 'dgram';

  readonly #tell: ReaderEvents;
  readonly #table = new SocketTable();
  readonly #ports: number[] = [];
  readonly #arrival = {
    address: '',
    port: 0,
    atMs: 0,
    destination: undefined,
    interfaceName: undefined,
  } satisfies Arrival;
  #batchEnd: NodeJS.Immediate | undefined;
  #batchPackets = 0;
  #overflows = 0;
  /** What is known of the datagrams that have gathered since the last pause, until all have been read. */
  #backlog: 'none' | 'unchecked' | 'overflowed' = 'none';

  constructor(events: ReaderEvents) {
    this.#tell = events;
  }

  async open(address: string, port: number, handler: DatagramHandler): Promise<UdpSocket> {
    const socket = await bindSocket(port, address);
    const arrival = this.#arrival;
    let isClosed = false;
    socket.setBroadcast(true);
    this.#ports.push(socket.address().port);
    socket.on('message', (packet, from) => {
      // Node makes a new string for each packet. Reusing the first lets V8 compare addresses by identity.
      if (from.address !== arrival.address) arrival.address = from.address;
      arrival.port = from.port;
      const nowMs = performance.now();
      if (nowMs - arrival.atMs >= STALL_MS && this.#backlog === 'none') this.#backlog = 'unchecked';
      if (this.#backlog === 'overflowed') this.#tell.overflow(nowMs);
      arrival.atMs = nowMs;
      this.#batchPackets++;
      this.#batchEnd ??= setImmediate(this.#endBatch);
      handler(packet, arrival);
    });
    return {
      port: socket.address().port,
      receiveBufferBytes: enlargeReceiveBuffer(socket),
      send: (packet, toPort, to, done = () => undefined) => socket.send(packet, toPort, to, done),
      member: socket,
      close() {
        if (!isClosed) socket.close();
        isClosed = true;
      },
    };
  }

  drain(): number {
    return performance.now();
  }

  close(): void {
    clearImmediate(this.#batchEnd);
  }

  readonly #endBatch = (): void => {
    this.#batchEnd = undefined;
    if (this.#batchPackets < TURN_PACKETS) this.#backlog = 'none';
    else if (this.#backlog === 'unchecked') this.#backlog = this.#hasOverflowed() ? 'overflowed' : 'none';
    this.#batchPackets = 0;
    this.#tell.afterBatch();
  };

  #hasOverflowed(): boolean {
    const before = this.#overflows;
    this.#overflows = this.#table.read(this.#ports).overflows;
    return this.#overflows > before;
  }
}
