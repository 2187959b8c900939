import { ARTNET_PORT, Opcode } from '../../protocols/artnet.js';
import { DISCOVERY_UNIVERSE, sacnGroup, SacnOption } from '../../protocols/sacn.js';
import type { Batch } from '../../stream/writer.js';
import { reachesThisComputer } from '../targets/destination.js';
import type { RelayTarget } from '../targets/kinds.js';
import { DMX_RATE } from '../targets/rates.js';
import { DatagramSender } from './datagrams.js';
import { DmxUniverses, type DmxUniverse } from './dmx-universes.js';
import type { Link, LinkContext, LinkEvents } from './link.js';
import type { RelayPackets } from './relay-packets.js';

const FRAME_MS = 1000 / DMX_RATE;
/** E1.31 has new values, and a source's last packets, sent three times, since nothing may follow to replace a lost one. */
const SENDS = 3;
/** Longer than a frame, so that values which a console is still changing are not repeated. */
const REPEAT_MS = 2 * FRAME_MS;
const DISCOVERY_EVERY_MS = 10_000;

interface SentUniverse extends DmxUniverse {
  sendsOwed: number;
}

/** Modules behind an Art-Net or sACN node, two to a universe, no faster than a DMX line takes them. */
export class RelayLink implements Link {
  readonly #target: RelayTarget;
  readonly #context: LinkContext;
  readonly #packets: RelayPackets;
  readonly #sender: DatagramSender;
  readonly #universes: DmxUniverses;
  /** What each universe was last sent. */
  readonly #sent = new Map<number, SentUniverse>();
  #unregister: (() => void) | undefined;
  #repeat: NodeJS.Timeout | undefined;
  #discovery: NodeJS.Timeout | undefined;
  #nextMs = 0;

  constructor(target: RelayTarget, events: LinkEvents, context: LinkContext, packets: RelayPackets) {
    this.#target = target;
    this.#context = context;
    this.#packets = packets;
    this.#universes = new DmxUniverses(() => context.settings);
    const up = (): void => {
      this.#register();
      events.up();
    };
    // Art-Net has one port for both ends, and some nodes drop what comes from any other.
    const source = target.kind === 'artnet' ? { port: ARTNET_PORT, onPacket: context.relays.onArtNet } : undefined;
    this.#sender = new DatagramSender(target, { ...events, up }, context.hostNames, source);
  }

  get isReady(): boolean {
    return this.#sender.isReady && performance.now() >= this.#nextMs;
  }

  send(batch: Batch): void {
    const isSacn = this.#target.kind === 'sacn';
    for (const { index, slots } of this.#universes.take(batch, performance.now())) {
      const sent = this.#sent.get(index);
      if (sent && Buffer.compare(sent.slots, slots) === 0) sent.sendsOwed ||= 1;
      else this.#sent.set(index, { index, slots: slots.slice(), sendsOwed: isSacn ? SENDS : 1 });
    }
    if (isSacn && this.#sent.size > 0 && !this.#discovery) {
      this.#announce();
      this.#discovery = setInterval(() => this.#announce(), DISCOVERY_EVERY_MS);
    }
    this.#sendOwed();
  }

  async close(waitMs: number): Promise<void> {
    clearTimeout(this.#repeat);
    clearInterval(this.#discovery);
    if (waitMs > 0) {
      this.#repeatAll();
      // A terminate makes a node drop its values at once, which `onExit: hold` does not want.
      if (this.#target.kind === 'sacn' && this.#context.wall.onExit === 'blank') this.#repeatAll(SacnOption.terminated);
    }
    await this.#sender.close(waitMs);
    this.#unregister?.();
  }

  #register(): void {
    const port = this.#sender.localPort;
    if (port !== ARTNET_PORT) {
      this.#unregister = this.#context.relays.register({ port });
    } else if (this.#target.port === ARTNET_PORT && reachesThisComputer(this.#sender.remoteAddress)) {
      const isOwn = (packet: Uint8Array): boolean =>
        packet[9] === Opcode.dmx >> 8 && this.#sent.has(packet[14]! + 256 * packet[15]! - this.#target.universe);
      this.#unregister = this.#context.relays.register({ port, isOwn });
    }
  }

  #sendOwed(): void {
    // The rate is kept on average, since ticks do not fall on DMX frames.
    this.#nextMs = Math.max(this.#nextMs + FRAME_MS, performance.now());
    let isOwed = false;
    for (const sent of this.#sent.values()) {
      if (sent.sendsOwed === 0) continue;
      this.#transmit(sent);
      if (--sent.sendsOwed > 0) isOwed = true;
    }
    clearTimeout(this.#repeat);
    if (isOwed) this.#repeat = setTimeout(() => this.#sendOwed(), REPEAT_MS);
  }

  /** A universe that a reload has taken away may be another relay's by now. */
  get #carried(): SentUniverse[] {
    return [...this.#sent.values()].filter(({ index }) => this.#universes.carries(index));
  }

  #announce(): void {
    const pages = this.#packets.discovery(this.#carried.map(({ index }) => index));
    for (const page of pages) this.#sender.sendDatagram(page, this.#groupOf(DISCOVERY_UNIVERSE));
  }

  #repeatAll(options?: number): void {
    for (let repeat = 0; repeat < SENDS; repeat++) for (const sent of this.#carried) this.#transmit(sent, options);
  }

  #transmit(sent: SentUniverse, options?: number): void {
    this.#sender.sendDatagram(this.#packets.data(sent, options), this.#groupOf(this.#target.universe + sent.index));
  }

  #groupOf(universe: number): string | undefined {
    return this.#target.host === undefined ? sacnGroup(universe) : undefined;
  }
}
