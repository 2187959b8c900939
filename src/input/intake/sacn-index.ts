import type { CidWords, SacnData } from '../../protocols/sacn.js';
import type { Merger } from '../desks/merger.js';
import type { Source } from '../desks/sources.js';

/** Places for each universe: a main desk's and a backup's. */
const WAYS = 2;

const hasCid = (source: Source, cid: CidWords): boolean =>
  source.cid0 === cid.cid0 && source.cid1 === cid.cid1 && source.cid2 === cid.cid2 && source.cid3 === cid.cid3;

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

  /** Undefined if the packet's sender has no source on its universe. */
  find(packet: SacnData): Source | undefined {
    const merger = this.#merger;
    const index = merger.indexOf('sacn', packet.universe);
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

  #search(index: number, packet: SacnData): Source | undefined {
    const peers = this.#merger.universes[index]!.sources.filter(({ desk }) => desk.protocol === 'sacn');
    for (let way = 0; way < WAYS; way++) this.#sources[index * WAYS + way] = peers[way];
    return peers.find((source) => hasCid(source, packet));
  }
}
