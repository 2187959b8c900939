import { ReusedPacket } from '../../protocols/packet.js';
import type { Arrival } from '../reader.js';
import { addressOf, interfaceName, libc } from './libc.js';
import { IP_PKTINFO, SO_TIMESTAMPNS } from './socket.js';

/** Room for the largest datagram. Only the pages that are written take memory, and the odd size spreads the cache. */
const SLOT_BYTES = 65_536 + 704;

// Places in 32-bit words. First comes an mmsghdr for each datagram,
const HEADER_WORDS = 16;
const Header = { name: 0, nameLength: 2, vector: 4, vectorCount: 6, control: 8, controlLength: 10, length: 14 };
// and then, for each, what the header points to: an iovec, a sockaddr_in, and the two control messages.
const DETAIL_WORDS = 24;
const Detail = { vector: 0, vectorLength: 2, name: 4, sender: 5, control: 8 };
const Control = { timeType: 11, seconds: 12, nanoseconds: 14, placeType: 19, interfaceIndex: 20, destination: 22 };
const CONTROL_BYTES = 64;

const MAX_CACHED = 8192;

/** Caches each text, so that reading a packet allocates no string. */
function cachedByNumber<Text>(make: (key: number) => Text): (key: number) => Text {
  const texts = new Map<number, Text>();
  return (key) => {
    let text = texts.get(key);
    if (text === undefined) {
      if (texts.size >= MAX_CACHED) texts.clear();
      texts.set(key, (text = make(key)));
    }
    return text;
  };
}

const dotted = cachedByNumber((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff).join('.'));
const nameOfInterface = cachedByNumber(interfaceName);

/** The datagrams that one call of `recvmmsg` took from a socket. As an Arrival, it describes the current one. */
export class DatagramBatch implements Arrival {
  atMs = 0;

  readonly #descriptor: number;
  readonly #depth: number;
  readonly #slots: ArrayBuffer;
  readonly #words: Int32Array<ArrayBuffer>;
  /** The last view of each slot, since a console's packets are mostly of one length. */
  readonly #packets: ReusedPacket[] = [];
  #count = 0;
  #index = 0;
  #detail = 0;
  #sender = 0;
  #address = dotted(0);

  constructor(descriptor: number, depth: number) {
    this.#descriptor = descriptor;
    this.#depth = depth;
    this.#slots = new ArrayBuffer(depth * SLOT_BYTES);
    const words = (this.#words = new Int32Array(new ArrayBuffer(4 * depth * (HEADER_WORDS + DETAIL_WORDS))));
    const pointers = new BigUint64Array(words.buffer);
    const point = (word: number, memory: ArrayBuffer, byte: number): void => {
      pointers[word / 2] = addressOf(memory) + BigInt(byte);
    };
    for (let index = 0; index < depth; index++) {
      this.#moveTo(index);
      const [header, detail] = [index * HEADER_WORDS, this.#detail];
      for (const part of ['name', 'vector', 'control'] as const)
        point(header + Header[part], words.buffer, 4 * (detail + Detail[part]));
      point(detail + Detail.vector, this.#slots, index * SLOT_BYTES);
      // The system writes this length back, but it is the same for every datagram.
      words[header + Header.nameLength] = 16;
      words[header + Header.vectorCount] = 1;
      words[detail + Detail.vectorLength] = SLOT_BYTES;
      this.#packets.push(new ReusedPacket(this.#slots, index * SLOT_BYTES, 0));
    }
  }

  /** True if the socket may hold more than was taken. */
  get isFull(): boolean {
    return this.#count === this.#depth;
  }

  get packet(): Uint8Array {
    const index = this.#index;
    const length = this.#words[index * HEADER_WORDS + Header.length]!;
    const packet = this.#packets[index]!;
    if (packet.length === length) return packet;
    return (this.#packets[index] = new ReusedPacket(this.#slots, index * SLOT_BYTES, length));
  }

  /** When the system got it, by the wall clock. */
  get stampMs(): number {
    const words = this.#words;
    return (words[this.#detail + Control.seconds]! >>> 0) * 1000 + words[this.#detail + Control.nanoseconds]! / 1e6;
  }

  get address(): string {
    const sender = this.#words[this.#detail + Detail.sender]!;
    if (sender !== this.#sender) this.#address = dotted((this.#sender = sender));
    return this.#address;
  }

  get port(): number {
    const word = this.#words[this.#detail + Detail.name]!;
    return ((word >>> 8) & 0xff00) | (word >>> 24);
  }

  get destination(): string {
    return dotted(this.#words[this.#detail + Control.destination]!);
  }

  get interfaceName(): string | undefined {
    return nameOfInterface(this.#words[this.#detail + Control.interfaceIndex]!);
  }

  /** False if the system did not put the control messages where they are looked for. */
  get isLaidOutAsExpected(): boolean {
    const typeAt = (word: number): number | undefined => this.#words[this.#detail + word];
    return typeAt(Control.timeType) === SO_TIMESTAMPNS[1] && typeAt(Control.placeType) === IP_PKTINFO[1];
  }

  /** Takes what is waiting, and goes to the first datagram. False if there is none. */
  fill(): boolean {
    // The system wrote back how much of this room it used, which is less while no places are wanted.
    for (let index = 0; index < this.#depth; index++)
      this.#words[index * HEADER_WORDS + Header.controlLength] = CONTROL_BYTES;
    this.#count = libc.recvmmsg(this.#descriptor, this.#words, this.#depth, 0, null);
    this.#moveTo(0);
    return this.#count > 0;
  }

  /** Goes to the next datagram. False if there is none. */
  next(): boolean {
    if (this.#index + 1 >= this.#count) return false;
    this.#moveTo(this.#index + 1);
    return true;
  }

  #moveTo(index: number): void {
    this.#index = index;
    this.#detail = this.#depth * HEADER_WORDS + index * DETAIL_WORDS;
  }
}
