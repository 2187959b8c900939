import type { Protocol } from '../../model/status.js';
import { read16, read32 } from '../packet.js';

export interface CapturedPacket {
  /** From the first packet. It never goes back, whatever the capture's clock did. */
  readonly atMs: number;
  readonly protocol: Protocol;
  readonly address: string;
  readonly payload: Uint8Array;
}

/** Stamps from different cores differ by less than this. The order in the file is then the true one. */
const JITTER_MS = 2;
/** A capture of several interfaces holds each one's packets in batches. They are sorted within these bounds. */
const SORTED = { ms: 1000, packets: 16_384 };
/** A gap this long with no gap in the sequence numbers means that the clock was set forward. */
export const LEAP_MS = 3_600_000;
/** The time between two frames, until the capture has shown its own. */
export const USUAL_GAP_MS = 25;
const MAX_STREAMS = 65_536;

/** The latest packet of one sender's universe. */
interface Stream {
  atMs: number;
  sequence: number | undefined;
  /** How long after the packet before it in the file. */
  gapMs: number;
}

const NOT_LEVELS = 0x1_0000;

/** What a packet is for (a universe, a place in DDP, a sync), and its sequence number if it has one. */
function streamOf({ protocol, payload }: CapturedPacket): { id: number; sequence?: number } | undefined {
  if (payload.length < 10) return undefined;
  if (protocol === 'ddp') return { id: read32(payload, 4) };
  if (protocol === 'sacn')
    return payload.length < 126 ? { id: NOT_LEVELS } : { id: read16(payload, 113), sequence: payload[111] };
  if (payload.length < 18 || payload[9] !== 0x50) return { id: NOT_LEVELS + read16(payload, 8) };
  return { id: read16(payload, 14), sequence: payload[12] === 0 ? undefined : payload[12] };
}

/** How many packets further on, from -128 to 127. Packets without numbers are taken to be in order. */
const advanceOf = (before: number | undefined, sequence: number | undefined): number =>
  before === undefined || sequence === undefined ? 1 : ((sequence - before) << 24) >> 24;

/**
 * Makes steady time of a capture's stamps. When a universe's next packet has an earlier stamp than its last, the clock
 * was set back, and the capture goes on after the usual gap. Any other packet with a slightly early stamp was stored
 * late, and is put in its place.
 */
export class Timeline {
  /** How often the clock was set, back or forward. */
  steps = 0;

  readonly #streams = new Map<string, Stream>();
  #shiftMs = 0;
  #previousMs = 0;
  #latestMs = 0;
  #originMs: number | undefined;
  #givenMs = -Infinity;
  #waiting: CapturedPacket[] = [];
  #given = 0;

  /** `atMs` is the packet's stamp, counted from that of the first packet in the file. */
  add(packet: CapturedPacket): void {
    const atMs = Math.max(this.#givenMs, this.#timeOf(packet));
    let place = this.#waiting.length;
    while (place > this.#given && this.#waiting[place - 1]!.atMs > atMs) place--;
    this.#waiting.splice(place, 0, { ...packet, atMs });
  }

  /** The next packet in time order, once no later addition could come before it. With `isEnd`, no more will be added. */
  take(isEnd = false): CapturedPacket | undefined {
    const next = this.#waiting[this.#given];
    if (!next) return undefined;
    const isFull = this.#waiting.length - this.#given > SORTED.packets;
    if (!isEnd && !isFull && this.#latestMs - next.atMs <= SORTED.ms) return undefined;
    if (++this.#given * 2 > this.#waiting.length) [this.#waiting, this.#given] = [this.#waiting.slice(this.#given), 0];
    this.#givenMs = next.atMs;
    return { ...next, atMs: next.atMs - (this.#originMs ??= next.atMs) };
  }

  #timeOf(packet: CapturedPacket): number {
    const found = streamOf(packet);
    const key = found && `${packet.protocol} ${packet.address} ${found.id}`;
    const stream = key === undefined ? undefined : this.#streams.get(key);
    let atMs = packet.atMs + this.#shiftMs;
    const advance = advanceOf(stream?.sequence, found?.sequence);
    const isRecent = atMs >= this.#latestMs - SORTED.ms;
    if (stream && isRecent && advance < 0 && atMs < stream.atMs) return atMs;
    const wentBack = !isRecent || (stream !== undefined && atMs < stream.atMs - JITTER_MS);
    // Art-Net leaves out the number 0, so the very next packet may be two further on.
    const leapt = stream !== undefined && atMs > this.#latestMs + LEAP_MS && (advance === 1 || advance === 2);
    if (wentBack || leapt) {
      atMs = this.#latestMs + (stream?.gapMs ?? 0);
      this.#shiftMs = atMs - packet.atMs;
      this.steps++;
    } else if (atMs < this.#previousMs && atMs >= this.#previousMs - JITTER_MS) atMs = this.#previousMs;
    atMs = Math.max(atMs, stream?.atMs ?? -Infinity);

    if (key !== undefined) {
      if (this.#streams.size >= MAX_STREAMS) this.#streams.clear();
      const gapMs = this.#streams.size === 0 ? USUAL_GAP_MS : Math.max(0, atMs - this.#latestMs);
      this.#streams.set(key, { atMs, sequence: found?.sequence, gapMs: Math.min(gapMs, SORTED.ms) });
    }
    this.#previousMs = atMs;
    this.#latestMs = Math.max(this.#latestMs, atMs);
    return atMs;
  }
}
