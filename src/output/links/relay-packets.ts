import type { Target } from '../../model/target.js';
import { encodeArtDmx } from '../../protocols/artnet.js';
import { encodeSacnData, encodeSacnDiscovery } from '../../protocols/sacn.js';
import type { DmxUniverse } from './dmx-universes.js';
import type { CurrentProfile } from './link.js';
import { relayCid } from './own-relays.js';

export type RelayTarget = Extract<Target, { kind: 'artnet' | 'sacn' }>;

/** Makes one relay's packets. Sequence numbers go on from one socket to the next. */
export class RelayPackets {
  readonly #target: RelayTarget;
  readonly #current: CurrentProfile;
  readonly #cid: Uint8Array;
  readonly #sent: number[] = [];

  constructor(target: RelayTarget, current: CurrentProfile) {
    this.#target = target;
    this.#current = current;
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
    return { cid: this.#cid, name: `ewd-bridge: ${this.#current().wall.name}` };
  }
}
