import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { encodeArtDmx } from '../../protocols/artnet.js';
import { encodeSacnData, encodeSacnDiscovery } from '../../protocols/sacn.js';
import type { RelayTarget } from '../targets/kinds.js';
import type { DmxUniverse } from './dmx-universes.js';
import type { LinkContext } from './link.js';

/** An sACN CID that outlasts a restart, so that a node sees one source come back, not a second to merge with it. */
function relayCid(host: string | undefined, universe: number): Uint8Array {
  const cid = createHash('sha256')
    .update(JSON.stringify(['ewd-bridge relay', hostname(), host, universe]))
    .digest()
    .subarray(0, 16);
  // The version and variant of a UUID made by a method of one's own.
  cid[6] = (cid[6]! & 0x0f) | 0x80;
  cid[8] = (cid[8]! & 0x3f) | 0x80;
  return cid;
}

/** Makes one relay's packets. Sequence numbers go on from one socket to the next. */
export class RelayPackets {
  readonly #target: RelayTarget;
  readonly #context: LinkContext;
  readonly #cid: Uint8Array;
  readonly #sent: number[] = [];

  constructor(target: RelayTarget, context: LinkContext) {
    this.#target = target;
    this.#context = context;
    this.#cid = relayCid(target.host, target.universe);
  }

  data({ index, slots }: DmxUniverse, options?: number): Uint8Array {
    const count = this.#sent[index] ?? 0;
    this.#sent[index] = count + 1;
    const universe = this.#target.universe + index;
    if (this.#target.kind === 'artnet') return encodeArtDmx({ universe, sequence: (count % 255) + 1, slots });
    return encodeSacnData({ ...this.#source, universe, sequence: count % 256, options, slots });
  }

  /** sACN's list of the universes that a source is sending. */
  discovery(indexes: readonly number[]): Uint8Array[] {
    return encodeSacnDiscovery({ ...this.#source, universes: indexes.map((index) => this.#target.universe + index) });
  }

  get #source(): { cid: Uint8Array; name: string } {
    return { cid: this.#cid, name: `ewd-bridge: ${this.#context.wall.name}` };
  }
}
