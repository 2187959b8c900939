import type { Target } from '../../../model/target.js';
import { encodeArtDmx } from '../../protocols/artnet.js';
import { encodeSacnData, sacnGroup, SacnOption } from '../../protocols/sacn.js';
import type { Batch } from '../../stream/writer.js';
import { DmxUniverses, type DmxUniverse } from '../dmx-universes.js';
import type { CurrentProfile, Link, LinkEvents, Opener } from '../link.js';
import { DMX_RATE } from '../rates.js';
import { registerRelay, relayCid } from '../relay-identity.js';
import { DatagramSender } from './datagrams.js';

const FRAME_MS = 1000 / DMX_RATE;
/** Nothing follows the last packets to make good a loss, so E1.31 has them sent three times. */
const LAST_REPEATS = 3;

export type RelayTarget = Extract<Target, { kind: 'artnet' | 'sacn' }>;
type PacketMaker = (universe: DmxUniverse, options?: number) => Uint8Array;

/** Sequence numbers go on from one socket to the next. */
function packetMaker(target: RelayTarget, current: CurrentProfile): PacketMaker {
  const cid = relayCid(target.host, target.universe);
  const sent: number[] = [];
  return ({ index, slots }, options) => {
    const count = sent[index] ?? 0;
    sent[index] = count + 1;
    const universe = target.universe + index;
    if (target.kind === 'artnet') return encodeArtDmx({ universe, sequence: (count % 255) + 1, slots });
    const name = `ewd-bridge: ${current().wall.name}`;
    return encodeSacnData({ cid, name, universe, sequence: count % 256, options, slots });
  };
}

/** Modules behind an Art-Net or sACN node, two to a universe, no faster than a DMX line takes them. */
class RelayLink implements Link {
  readonly #target: RelayTarget;
  readonly #current: CurrentProfile;
  readonly #packetOf: PacketMaker;
  readonly #sender: DatagramSender;
  readonly #universes: DmxUniverses;
  readonly #live = new Map<number, DmxUniverse>();
  #unregister: (() => void) | undefined;
  #nextMs = 0;

  constructor(target: RelayTarget, current: CurrentProfile, packetOf: PacketMaker, events: LinkEvents) {
    this.#target = target;
    this.#current = current;
    this.#packetOf = packetOf;
    this.#universes = new DmxUniverses(() => current().settings);
    this.#sender = new DatagramSender(target, {
      up: () => {
        this.#unregister = registerRelay({ port: this.#sender.localPort });
        events.up();
      },
      down: (reason) => events.down(reason),
    });
  }

  get isReady(): boolean {
    return this.#sender.isIdle && performance.now() >= this.#nextMs;
  }

  send(batch: Batch): void {
    const nowMs = performance.now();
    // The rate is kept on average, since ticks do not fall on DMX frames.
    this.#nextMs = Math.max(this.#nextMs + FRAME_MS, nowMs);
    for (const universe of this.#universes.take(batch, nowMs)) {
      this.#live.set(universe.index, universe);
      this.#transmit(universe);
    }
  }

  async close(waitMs: number): Promise<void> {
    if (waitMs > 0) {
      this.#repeatAll();
      // A terminate makes a node give up the look at once, which `onExit: hold` does not want.
      if (this.#target.kind === 'sacn' && this.#current().wall.onExit === 'blank')
        this.#repeatAll(SacnOption.terminated);
    }
    await this.#sender.close(waitMs);
    this.#unregister?.();
  }

  #repeatAll(options?: number): void {
    for (let repeat = 0; repeat < LAST_REPEATS; repeat++)
      for (const universe of this.#live.values()) this.#transmit(universe, options);
  }

  #transmit(universe: DmxUniverse, options?: number): void {
    const { host, universe: first } = this.#target;
    const group = host === undefined ? sacnGroup(first + universe.index) : undefined;
    this.#sender.send(this.#packetOf(universe, options), group);
  }
}

export function relayOpener(target: RelayTarget, current: CurrentProfile): Opener {
  const packetOf = packetMaker(target, current);
  return (events) => new RelayLink(target, current, packetOf, events);
}
