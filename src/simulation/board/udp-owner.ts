import { SILENCE_MS, STANDBY_HOLD_MS } from '../../stream/ownership.js';
import { Flag, HEADER_BYTES, Kind, readHeader } from '../../stream/record.js';
import type { VirtualBoard } from './virtual-board.js';

const MOST_WAITING = 16;

interface Waiting {
  /** Its last datagram did not end a tick. */
  isInTick: boolean;
  /** The parts of its last descriptor, which it repeats too seldom to wait for. */
  descriptor: Buffer[];
}

/** Keeps a board to one UDP sender until that falls silent. It reads no clock. */
export class UdpOwner {
  readonly #board: VirtualBoard;
  readonly #waiting = new Map<string, Waiting>();
  #owner: string | undefined;
  #heardMs = -Infinity;

  constructor(board: VirtualBoard) {
    this.#board = board;
  }

  /** `sender` is an address and a port. */
  push(sender: string, datagram: Buffer, nowMs: number): void {
    if (sender !== this.#owner) {
      const header = datagram.length >= HEADER_BYTES ? readHeader(datagram, 0) : undefined;
      const waiting = this.#waiting.get(sender) ?? { isInTick: false, descriptor: [] };
      // Noise takes no board, but is counted while the board is free.
      if (!header && this.#owner === undefined) this.#take(datagram, nowMs);
      if (!header) return;
      if (nowMs - this.#heardMs <= SILENCE_MS || waiting.isInTick) {
        const isDescriptor = header.kind === Kind.descriptor;
        if (isDescriptor && header.offset === 0) waiting.descriptor = [];
        if (isDescriptor && waiting.descriptor.length < 1024) waiting.descriptor.push(datagram);
        waiting.isInTick = !isDescriptor && (header.flags & Flag.showNow) === 0;
        if (this.#waiting.set(sender, waiting).size > MOST_WAITING) this.#waiting.clear();
        this.#board.holdAtLeast(STANDBY_HOLD_MS);
        return;
      }
      this.#owner = sender;
      this.#waiting.delete(sender);
      this.#board.end();
      for (const part of waiting.descriptor) this.#take(part, nowMs);
      this.#board.end();
    }
    this.#heardMs = nowMs;
    this.#take(datagram, nowMs);
  }

  #take(datagram: Buffer, nowMs: number): void {
    this.#board.push(datagram, nowMs);
    this.#board.flush();
  }
}
