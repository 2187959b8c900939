import { read16, read32 } from '../packet.js';
import { udpDatagram, type UdpDatagram, type UdpPiece } from './link-layer.js';

/** A datagram's fragments leave together. Its 16-bit number may be used again soon after. */
const MAX_WAIT_MS = 1000;
const MAX_WAITING = 256;
/** The largest datagram, over the smallest links in use. */
const MAX_FRAGMENTS = 128;

interface Waiting {
  readonly sinceMs: number;
  readonly pieces: UdpPiece[];
}

/** The whole datagram, once there is no hole in it. Fragments may come in any order, and twice. */
function joined(pieces: UdpPiece[]): Uint8Array | undefined {
  const parts: Uint8Array[] = [];
  let length = 0;
  for (const { offset, body, isLast } of pieces.sort((a, b) => a.offset - b.offset)) {
    if (offset > length) return undefined;
    parts.push(body.subarray(length - offset));
    length += parts.at(-1)!.length;
    if (isLast) return Buffer.concat(parts);
  }
  return undefined;
}

/** Puts IP fragments together again, as the receiving computer did. */
export class FragmentJoiner {
  readonly #waiting = new Map<string, Waiting>();
  readonly #onLost: (port: number) => void;

  /** `onLost` is told the port of each datagram that is given up, if its first fragment came. */
  constructor(onLost: (port: number) => void) {
    this.#onLost = onLost;
  }

  /** Gives the datagram that this piece is, or completes. */
  add(piece: UdpPiece, atMs: number): UdpDatagram | undefined {
    const { header, offset, isLast } = piece;
    if (offset === 0 && (isLast || piece.isCut)) return udpDatagram(piece);
    if (piece.isCut) return undefined;
    const key = `${read32(header, 12)} ${read32(header, 16)} ${read16(header, 4)}`;
    let waiting = this.#waiting.get(key);
    const isStale = (each: Waiting): boolean =>
      Math.abs(atMs - each.sinceMs) > MAX_WAIT_MS ||
      each.pieces.length >= MAX_FRAGMENTS ||
      each.pieces.some((other) => other.offset === offset && Buffer.compare(other.body, piece.body) !== 0);
    if (!waiting || isStale(waiting)) {
      this.#giveUp(key);
      if (this.#waiting.size >= MAX_WAITING) this.#giveUp(this.#waiting.keys().next().value!);
      this.#waiting.set(key, (waiting = { sinceMs: atMs, pieces: [] }));
    }
    // A copy, so that a lone fragment does not hold a whole piece of the file in memory.
    waiting.pieces.push({ ...piece, header: new Uint8Array(header), body: new Uint8Array(piece.body) });
    const body = joined(waiting.pieces);
    if (!body) return undefined;
    this.#waiting.delete(key);
    return udpDatagram({ header, body });
  }

  /** No more fragments will come. */
  finish(): void {
    for (const key of this.#waiting.keys()) this.#giveUp(key);
  }

  #giveUp(key: string): void {
    const first = this.#waiting.get(key)?.pieces.find(({ offset }) => offset === 0);
    this.#waiting.delete(key);
    const port = first && udpDatagram(first)?.port;
    if (port !== undefined) this.#onLost(port);
  }
}
