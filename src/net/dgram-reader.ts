import type { Arrival, DatagramHandler, Reader, UdpSocket } from './reader.js';
import { bindSocket, enlargeReceiveBuffer } from './udp.js';

/** Reads with `node:dgram`, which works everywhere, but takes one datagram at a time and knows only its sender. */
export class DgramReader implements Reader {
  readonly name = 'dgram';

  readonly #afterBatch: () => void;
  readonly #arrival = {
    address: '',
    port: 0,
    atMs: 0,
    destination: undefined,
    interfaceName: undefined,
  } satisfies Arrival;
  #batchEnd: NodeJS.Immediate | undefined;

  constructor(afterBatch: () => void) {
    this.#afterBatch = afterBatch;
  }

  async open(address: string, port: number, handler: DatagramHandler): Promise<UdpSocket> {
    const socket = await bindSocket(port, address);
    const arrival = this.#arrival;
    let isClosed = false;
    socket.setBroadcast(true);
    socket.on('message', (packet, from) => {
      // Node makes a new string for each packet. Reusing the first lets V8 compare addresses by identity.
      if (from.address !== arrival.address) arrival.address = from.address;
      arrival.port = from.port;
      arrival.atMs = performance.now();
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
    this.#afterBatch();
  };
}
