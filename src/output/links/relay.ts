import { ARTNET_PORT, Opcode } from '../../protocols/artnet.js';
import { DISCOVERY_UNIVERSE, sacnGroup, SacnOption } from '../../protocols/sacn.js';
import type { Batch } from '../../stream/writer.js';
import { reachesThisComputer } from '../targets/destination.js';
import { DmxUniverses, type DmxUniverse } from './dmx-universes.js';
import type { CurrentProfile, Link, LinkEvents, Opener } from './link.js';
import { DMX_RATE } from '../targets/rates.js';
import { registerRelay, strayArtNetHandlers } from './own-relays.js';
import { DatagramSender, type SourcePort } from './datagrams.js';
import { RelayPackets, type RelayTarget } from './relay-packets.js';

const FRAME_MS = 1000 / DMX_RATE;
/** Little follows a new look, or the last packets, to make good a loss, so E1.31 has them sent three times. */
const SENDS = 3;
/** A look is not repeated while a console is still changing it. */
const REPEAT_MS = 2 * FRAME_MS;
const DISCOVERY_EVERY_MS = 10_000;

/** Art-Net has one port for both ends, and some nodes drop what comes from any other. */
const ARTNET_SOURCE: SourcePort = {
  port: ARTNET_PORT,
  onPacket: (packet, from) => strayArtNetHandlers.forEach((handle) => handle(packet, from)),
};

interface Look extends DmxUniverse {
  sendsOwed: number;
}

/** Modules behind an Art-Net or sACN node, two to a universe, no faster than a DMX line takes them. */
class RelayLink implements Link {
  readonly #target: RelayTarget;
  readonly #current: CurrentProfile;
  readonly #packets: RelayPackets;
  readonly #sender: DatagramSender;
  readonly #universes: DmxUniverses;
  /** What each universe was last sent. */
  readonly #looks = new Map<number, Look>();
  #unregister: (() => void) | undefined;
  #repeat: NodeJS.Timeout | undefined;
  #discovery: NodeJS.Timeout | undefined;
  #nextMs = 0;

  constructor(target: RelayTarget, current: CurrentProfile, packets: RelayPackets, events: LinkEvents) {
    this.#target = target;
    this.#current = current;
    this.#packets = packets;
    this.#universes = new DmxUniverses(() => current().settings);
    const up = (): void => {
      this.#register();
      events.up();
    };
    const source = target.kind === 'artnet' ? ARTNET_SOURCE : undefined;
    this.#sender = new DatagramSender(target, { up, down: (reason) => events.down(reason) }, source);
  }

  get isReady(): boolean {
    return this.#sender.isIdle && performance.now() >= this.#nextMs;
  }

  send(batch: Batch): void {
    const isSacn = this.#target.kind === 'sacn';
    for (const { index, slots } of this.#universes.take(batch, performance.now())) {
      const look = this.#looks.get(index);
      if (look && Buffer.compare(look.slots, slots) === 0) look.sendsOwed ||= 1;
      else this.#looks.set(index, { index, slots: slots.slice(), sendsOwed: isSacn ? SENDS : 1 });
    }
    if (isSacn && this.#looks.size > 0 && !this.#discovery) {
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
      // A terminate makes a node give up the look at once, which `onExit: hold` does not want.
      if (this.#target.kind === 'sacn' && this.#current().wall.onExit === 'blank')
        this.#repeatAll(SacnOption.terminated);
    }
    await this.#sender.close(waitMs);
    this.#unregister?.();
  }

  #register(): void {
    const port = this.#sender.localPort;
    if (port !== ARTNET_PORT) {
      this.#unregister = registerRelay({ port });
    } else if (this.#target.port === ARTNET_PORT && reachesThisComputer(this.#sender.remoteAddress)) {
      const isOwn = (packet: Uint8Array): boolean =>
        packet[9] === Opcode.dmx >> 8 && this.#looks.has(packet[14]! + 256 * packet[15]! - this.#target.universe);
      this.#unregister = registerRelay({ port, isOwn });
    }
  }

  #sendOwed(): void {
    // The rate is kept on average, since ticks do not fall on DMX frames.
    this.#nextMs = Math.max(this.#nextMs + FRAME_MS, performance.now());
    let isOwed = false;
    for (const look of this.#looks.values()) {
      if (look.sendsOwed === 0) continue;
      this.#transmit(look);
      if (--look.sendsOwed > 0) isOwed = true;
    }
    clearTimeout(this.#repeat);
    if (isOwed) this.#repeat = setTimeout(() => this.#sendOwed(), REPEAT_MS);
  }

  /** A universe that a reload has taken away may be another relay's by now. */
  get #live(): Look[] {
    return [...this.#looks.values()].filter(({ index }) => this.#universes.carries(index));
  }

  #announce(): void {
    const pages = this.#packets.discovery(this.#live.map(({ index }) => index));
    for (const page of pages) this.#sender.send(page, this.#groupOf(DISCOVERY_UNIVERSE));
  }

  #repeatAll(options?: number): void {
    for (let repeat = 0; repeat < SENDS; repeat++) for (const look of this.#live) this.#transmit(look, options);
  }

  #transmit(look: Look, options?: number): void {
    this.#sender.send(this.#packets.data(look, options), this.#groupOf(this.#target.universe + look.index));
  }

  #groupOf(universe: number): string | undefined {
    return this.#target.host === undefined ? sacnGroup(universe) : undefined;
  }
}

/** `named` gives the target under its newest name. */
export function relayOpener(named: () => RelayTarget, current: CurrentProfile): Opener {
  const packets = new RelayPackets(named(), current);
  return (events) => new RelayLink(named(), current, packets, events);
}
