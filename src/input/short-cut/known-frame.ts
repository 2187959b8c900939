import { UNIVERSE_SIZE } from '../../model/wall.js';
import { holdsAt } from '../../protocols/packet.js';

/** Where a protocol's packet of levels has its sequence number and its slots, and how its numbers count. */
export interface Layout {
  readonly sequenceAt: number;
  readonly slotsAt: number;
  /** The same number in a sync packet. */
  readonly syncSequenceAt: number;
  readonly follows: (number: number, last: number) => boolean;
}

/** Art-Net counts from 1 to 255, and QLC+ skips 0 in sACN too. */
const countsOn = (number: number, last: number): boolean =>
  number === ((last + 1) & 255) || (last === 255 && number === 1);

export const LAYOUTS = {
  sacn: { sequenceAt: 111, slotsAt: 126, syncSequenceAt: 44, follows: countsOn },
  // A sender that does not count sends 0, as every ArtSync does.
  artnet: {
    sequenceAt: 12,
    slotsAt: 18,
    syncSequenceAt: 12,
    follows: (number, last) => number === 0 || countsOn(number, last),
  },
} as const satisfies Record<string, Layout>;

/** Both protocols' slots start two bytes into a word. So shifted, the header is whole words and the slots are aligned. */
const SHIFT = 2;

/**
 * The packets of one frame of a desk, side by side. It learns their headers from one frame, and then takes only packets
 * that differ from those by their slots and by counting on.
 */
export class KnownFrame {
  readonly layout: Layout;
  readonly size: number;
  /** How many packets it holds, and when each came. */
  count = 0;
  times: Float64Array;
  /** The times and the sequence numbers of the last whole frame. */
  wholeTimes: Float64Array;
  readonly sequences: Uint8Array;
  /** Views of each packet's slots. */
  readonly slots: Uint8Array[] = [];

  readonly #headerWords: number;
  readonly #stride: number;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  readonly #headers: Int32Array;
  readonly #headerBytes: Uint8Array;
  readonly #lengths: Uint16Array;
  #sync: Uint8Array | undefined;

  constructor(layout: Layout, size: number) {
    this.size = size;
    this.times = new Float64Array(size);
    this.wholeTimes = new Float64Array(size);
    this.sequences = new Uint8Array(size);
    this.layout = layout;
    this.#headerWords = (SHIFT + layout.slotsAt) / 4;
    this.#stride = SHIFT + layout.slotsAt + UNIVERSE_SIZE;
    this.#bytes = new Uint8Array(size * this.#stride);
    this.#words = new Int32Array(this.#bytes.buffer);
    this.#headers = new Int32Array(size * this.#headerWords);
    this.#headerBytes = new Uint8Array(this.#headers.buffer);
    this.#lengths = new Uint16Array(size);
  }

  get isWhole(): boolean {
    return this.count === this.size;
  }

  get waitsForSync(): boolean {
    return this.#sync !== undefined;
  }

  forget(): void {
    this.count = 0;
    this.#sync = undefined;
  }

  learnSync(packet: Uint8Array): void {
    this.#sync = Uint8Array.from(packet);
  }

  /** True if this is the sync packet that is expected. */
  takeSync(packet: Uint8Array): boolean {
    const { syncSequenceAt, follows } = this.layout;
    const sync = this.#sync!;
    if (packet.length !== sync.length || !follows(packet[syncSequenceAt]!, sync[syncSequenceAt]!)) return false;
    sync[syncSequenceAt] = packet[syncSequenceAt]!;
    return holdsAt(packet, 0, sync);
  }

  /** Holds the next packet, whose header is then the one to expect in its place. It must be no longer than a full one. */
  learn(packet: Uint8Array, nowMs: number): void {
    const { slotsAt } = this.layout;
    const at = this.count++;
    const start = at * this.#stride + SHIFT;
    this.#bytes.set(packet, start);
    this.#headerBytes.set(packet.subarray(0, slotsAt), 4 * at * this.#headerWords + SHIFT);
    if (this.#lengths[at] !== packet.length)
      this.slots[at] = this.#bytes.subarray(start + slotsAt, start + packet.length);
    this.#lengths[at] = packet.length;
    this.times[at] = nowMs;
  }

  /** Holds the next packet, if it is the one that is expected. */
  take(packet: Uint8Array, nowMs: number): boolean {
    const at = this.count;
    if (packet.length !== this.#lengths[at]) return false;
    const { sequenceAt, follows } = this.layout;
    const words = this.#words;
    const headers = this.#headers;
    const count = this.#headerWords;
    const sequence = packet[sequenceAt]!;
    if (!follows(sequence, this.sequences[at]!)) return false;
    this.#bytes.set(packet, at * this.#stride + SHIFT);
    this.#headerBytes[4 * at * count + SHIFT + sequenceAt] = sequence;
    let difference = 0;
    for (let word = (at * this.#stride) >> 2, known = at * count, end = known + count; known < end;)
      difference |= words[word++]! ^ headers[known++]!;
    if (difference !== 0) return false;
    this.times[this.count++] = nowMs;
    return true;
  }

  /** The frame that it holds is whole, and the next one starts. */
  complete(): void {
    const bytes = this.#bytes;
    for (let at = 0, from = SHIFT + this.layout.sequenceAt; at < this.size; at++, from += this.#stride)
      this.sequences[at] = bytes[from]!;
    const { times } = this;
    this.times = this.wholeTimes;
    this.wholeTimes = times;
    this.count = 0;
  }

  /** Gives back each packet that it holds, with its time. */
  release(receive: (packet: Uint8Array, atMs: number) => void): void {
    const { count } = this;
    this.count = 0;
    for (let at = 0; at < count; at++) {
      const start = at * this.#stride + SHIFT;
      receive(this.#bytes.subarray(start, start + this.#lengths[at]!), this.times[at]!);
    }
  }
}
