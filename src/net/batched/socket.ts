import { WANTED_BUFFER_BYTES, type UdpSocket } from '../reader.js';
import { checked, CLOSE_ON_EXEC, lastError, libc } from './libc.js';

const AF_INET = 2;
const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0x800;
const ADDRESS_BYTES = 16;

/** Each is a level and a name. */
type Option = readonly [number, number];
const SO_REUSEADDR: Option = [1, 2];
const SO_BROADCAST: Option = [1, 6];
const SO_SNDBUF: Option = [1, 7];
const SO_RCVBUF: Option = [1, 8];
const SO_RCVBUFFORCE: Option = [1, 33];
export const SO_TIMESTAMPNS: Option = [1, 35];
const SO_MEMINFO: Option = [1, 55];
export const IP_PKTINFO: Option = [0, 8];

/** SO_MEMINFO gives 32-bit counts, of which this is the last: the datagrams that were dropped. */
const MEMINFO_DROPS = 8;

function socketAddress(address: string, port: number): Uint8Array {
  const bytes = new Uint8Array(ADDRESS_BYTES);
  bytes.set([AF_INET, 0, port >> 8, port & 0xff, ...address.split('.').map(Number)]);
  return bytes;
}

/** A socket that Node knows nothing of, whose datagrams come with their times, destinations and interfaces. */
export class SystemSocket implements UdpSocket {
  readonly descriptor = checked(libc.socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | CLOSE_ON_EXEC, 0), 'socket');
  readonly port: number;
  readonly receiveBufferBytes: number;

  readonly #onClose: () => void;
  readonly #memoryInfo = new Uint32Array(MEMINFO_DROPS + 1);
  readonly #memoryInfoBytes = Int32Array.of(this.#memoryInfo.byteLength);
  #tellsPlaces = true;
  #isClosed = false;

  constructor(address: string, port: number, onClose: () => void) {
    this.#onClose = onClose;
    try {
      for (const option of [SO_TIMESTAMPNS, IP_PKTINFO, SO_BROADCAST]) checked(this.#set(option, 1), 'setsockopt');
      if (port !== 0) checked(this.#set(SO_REUSEADDR, 1), 'setsockopt');
      // With CAP_NET_ADMIN, the buffer may exceed net.core.rmem_max.
      if (this.#set(SO_RCVBUFFORCE, WANTED_BUFFER_BYTES) < 0) this.#set(SO_RCVBUF, WANTED_BUFFER_BYTES);
      // Unlike a Node socket, this one has no queue for replies that do not fit the send buffer.
      this.#set(SO_SNDBUF, WANTED_BUFFER_BYTES);
      const name = socketAddress(address, port);
      checked(libc.bind(this.descriptor, name, ADDRESS_BYTES), 'bind');
      checked(libc.getsockname(this.descriptor, name, Int32Array.of(ADDRESS_BYTES)), 'getsockname');
      this.port = (name[2]! << 8) | name[3]!;
      this.receiveBufferBytes = this.#get(SO_RCVBUF);
    } catch (error) {
      libc.close(this.descriptor);
      throw error;
    }
  }

  /** True if the system has dropped datagrams since the last call. */
  hasOverflowed(): boolean {
    const before = this.#memoryInfo[MEMINFO_DROPS];
    libc.getsockopt(this.descriptor, SO_MEMINFO[0], SO_MEMINFO[1], this.#memoryInfo, this.#memoryInfoBytes);
    return this.#memoryInfo[MEMINFO_DROPS] !== before;
  }

  wantPlaces(areWanted: boolean): void {
    if (areWanted !== this.#tellsPlaces) this.#set(IP_PKTINFO, Number((this.#tellsPlaces = areWanted)));
  }

  send(packet: Uint8Array, port: number, address: string, done?: (error: Error | null) => void): void {
    // Once closed, the descriptor's number may have been reused for another file.
    if (this.#isClosed) return;
    const sent = libc.sendto(this.descriptor, packet, packet.length, 0, socketAddress(address, port), ADDRESS_BYTES);
    if (done) process.nextTick(done, sent < 0 ? lastError('send') : null);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#onClose();
    libc.close(this.descriptor);
  }

  #set([level, name]: Option, value: number): number {
    return libc.setsockopt(this.descriptor, level, name, Int32Array.of(value), 4);
  }

  #get([level, name]: Option): number {
    const value = new Int32Array(1);
    checked(libc.getsockopt(this.descriptor, level, name, value, Int32Array.of(4)), 'getsockopt');
    return value[0]!;
  }
}
