import { readWord } from '../../protocols/packet.js';
import { CID_OFFSET } from '../../protocols/sacn.js';
import type { Merger } from '../desks/merger.js';
import type { Source } from '../desks/sources.js';

/** Places for each universe: a main desk's and a backup's. */
const WAYS = 2;

/** Gives a new source the CID of its first packet. */
export function takeCid(source: Source, packet: Uint8Array): void {
  source.cid0 = readWord(packet, CID_OFFSET);
  source.cid1 = readWord(packet, CID_OFFSET + 4);
  source.cid2 = readWord(packet, CID_OFFSET + 8);
  source.cid3 = readWord(packet, CID_OFFSET + 12);
}

const hasCid = (source: Source, packet: Uint8Array): boolean =>
  source.cid0 === readWord(packet, CID_OFFSET) &&
  source.cid1 === readWord(packet, CID_OFFSET + 4) &&
  source.cid2 === readWord(packet, CID_OFFSET + 8) &&
  source.cid3 === readWord(packet, CID_OFFSET + 12);

/**
 * Finds a packet's source in one step. On a large wall each object on the way through its universe has left the
 * processor's cache since the last frame, and fetching them would cost more than all else that a packet needs.
 */
export class SacnIndex {
  readonly #merger: Merger;
  #patchRevision = -1;
  #sources: (Source | undefined)[] = [];

  constructor(merger: Merger) {
    this.#merger = merger;
  }

  /** Undefined if the packet's sender has no source on the universe with this wire number. */
  find(wire: number, packet: Uint8Array): Source | undefined {
    const merger = this.#merger;
    const index = merger.indexOf('sacn', wire);
    if (index < 0) return undefined;
    if (this.#patchRevision !== merger.patchRevision) {
      this.#patchRevision = merger.patchRevision;
      this.#sources = Array.from({ length: WAYS * merger.universes.length }, () => undefined);
    }
    const sources = this.#sources;
    for (let place = index * WAYS; place < (index + 1) * WAYS; place++) {
      const source = sources[place];
      if (source !== undefined && !source.isRemoved && hasCid(source, packet)) return source;
    }
    return this.#search(index, packet);
  }

  #search(index: number, packet: Uint8Array): Source | undefined {
    const peers = this.#merger.universes[index]!.sources.filter(({ desk }) => desk.protocol === 'sacn');
    for (let way = 0; way < WAYS; way++) this.#sources[index * WAYS + way] = peers[way];
    return peers.find((source) => hasCid(source, packet));
  }
}
