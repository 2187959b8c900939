import type { Socket } from 'node:dgram';

/** What is known about a datagram. The object is reused, so it holds only while the handler runs. */
export interface Arrival {
  readonly address: string;
  readonly port: number;
  /** When it came, on the clock of `performance.now()`. It never goes back. */
  readonly atMs: number;
  /** Where it was sent, and the interface that it came in on, if the reader can tell. */
  readonly destination: string | undefined;
  readonly interfaceName: string | undefined;
}

/** The packet's bytes may be overwritten once this returns. */
export type DatagramHandler = (packet: Uint8Array, arrival: Arrival) => void;

/** A bound socket that shares its port, as QLC+ and olad on the same computer need it to. */
export interface UdpSocket {
  readonly port: number;
  readonly receiveBufferBytes: number;
  send(packet: Uint8Array, port: number, address: string, done?: (error: Error | null) => void): void;
  /** Says whether its arrivals need their destination and interface. Learning those takes a tenth of a read. */
  wantPlaces?(areWanted: boolean): void;
  /** For systems where a socket hears only the multicast groups that it has itself joined. */
  readonly member?: Socket;
  close(): void;
}

export interface ReaderEvents {
  /** Is called once after each run of datagrams. */
  readonly afterBatch: () => void;
  /** A socket's buffer was full, so some of the datagrams that came up to `ms` were lost. It may be said many times. */
  readonly overflow: (ms: number) => void;
}

/** A way of reading datagrams. */
export interface Reader {
  readonly name: 'batched' | 'dgram';
  open(address: string, port: number, handler: DatagramHandler): Promise<UdpSocket>;
  /** Hands over everything that is waiting, if it can, and gives a time that no later arrival will be before. */
  drain(): number;
  /** To be called after its sockets are closed. */
  close(): void;
}

/** Holds half a second of a full gigabit, while V8 warms up. Linux doubles it, and allocates only what is in use. */
export const WANTED_BUFFER_BYTES = 64 * 1024 * 1024;
