import { crc32 } from 'node:zlib';
import type { Notify } from '../../../common/notice.js';
import { counted } from '../../../common/text.js';
import { TokenBucket } from '../../../common/token-bucket.js';
import { wireNumber } from '../../../model/wall.js';
import type { ArtAddress, ArtNetRequest } from '../../protocols/artnet.js';
import { encodeArtRdm, encodePollReply, encodeTodData, type Indicators } from '../../protocols/artnet-replies.js';
import { decodeRdm, encodeRdm } from '../../protocols/rdm.js';
import type { InputParts } from '../intake/intake.js';
import { MAX_PAGES, portPages } from './port-pages.js';
import { FIRMWARE, moduleUid, RdmResponders } from './rdm-responders.js';
import type { Universe } from '../desks/sources.js';

/** How the node reaches the network. */
export interface NodePort {
  /** By unicast, to the Art-Net port. */
  send(packet: Uint8Array, address: string): void;
  /** Our own address as `peer` would reach it. */
  identity(peer: string): { readonly address: string; readonly mac: string };
}

/** Replies are spread out so that many nodes do not answer at once. The protocol allows up to 1 s. */
const MAX_REPLY_DELAY_MS = 200;
const PAGES_PER_TICK = 32;
const POLLER_BUCKETS = 61;
const INDICATOR_COMMANDS = new Map<number, Indicators>([
  [0x02, 'normal'],
  [0x03, 'mute'],
  [0x04, 'locate'],
]);
const Command = { cancelMerge: 0x01, ltp: 0x10, htp: 0x50, clear: 0x90 } as const;

/** The bridge as consoles see it: ArtPoll, ArtAddress and RDM. */
export class ArtNetNode {
  indicators: Indicators = 'normal';
  readonly responders: RdmResponders;

  readonly #parts: InputParts;
  readonly #notify: Notify;
  readonly #port: NodePort | undefined;
  #pages: Universe[][] = [];
  #names: { short?: string; long?: string } = {};
  #replies = 0;
  #owed: { address: string; dueMs: number; pages: number[] }[] = [];
  /** One poller's flood leaves room for the others, and a flood from many addresses is bounded in all. */
  readonly #pollers = Array.from({ length: POLLER_BUCKETS }, () => new TokenBucket(10, 4));
  readonly #pollReplies = new TokenBucket(2 * MAX_PAGES, 2 * MAX_PAGES);
  readonly #rdmReplies = new TokenBucket(1024, 200);

  /** Without `port`, as in `render`, requests take effect but nothing is answered. */
  constructor(parts: InputParts, notify: Notify, port?: NodePort) {
    this.#parts = parts;
    this.#notify = notify;
    this.#port = port;
    this.responders = new RdmResponders(parts.patchbay.wall);
    this.repatch();
  }

  /** True while it owes replies or a module is flashing. */
  get isBusy(): boolean {
    return this.#owed.length > 0 || this.responders.identifying.size > 0;
  }

  repatch(): void {
    const { wall, universes } = this.#parts.patchbay;
    this.responders.wall = wall;
    this.#pages = wall.patch.artnet === false ? [] : portPages(universes, ({ artnet }) => artnet!).slice(0, MAX_PAGES);
    this.#owed = [];
    // No console could stop the flashing of a module that is no longer a responder.
    const { identifying } = this.responders;
    const hasRdm = wall.patch.artnet !== false && wall.patch.layout === 'modules';
    for (const address of identifying)
      if (!hasRdm || !wall.modules.some((module) => module.address === address)) identifying.delete(address);
  }

  handle(request: ArtNetRequest, address: string, nowMs: number): void {
    if (request.type === 'poll') {
      const isWanted = ({ artnet }: Universe): boolean => artnet! >= request.lowest && artnet! <= request.highest;
      if (this.#allowPoll(address, nowMs))
        this.#owe(
          address,
          [...this.#pages.keys()].filter((page) => this.#pages[page]!.some(isWanted)),
          nowMs,
        );
    } else if (request.type === 'address') {
      const page = this.#pages[request.bindIndex - 1];
      if (!page || !this.#allowPoll(address, nowMs)) return;
      this.#program(request, page, address, nowMs);
      this.#owe(address, [request.bindIndex - 1], nowMs);
    } else if (request.type === 'tod') {
      for (const wire of new Set(request.universes)) this.#sendTable(wire, address, nowMs);
    } else {
      this.#rdm(request.universe, request.frame, address, nowMs);
    }
  }

  /** Sends the poll replies that are due. */
  advance(nowMs: number): void {
    if (this.#owed.length === 0) return;
    for (const { address, dueMs, pages } of this.#owed) {
      if (dueMs <= nowMs)
        for (const page of pages.splice(0, Math.ceil((PAGES_PER_TICK * 60) / this.#parts.patchbay.wall.fps)))
          this.#sendPage(page, address);
    }
    this.#owed = this.#owed.filter(({ pages }) => pages.length > 0);
  }

  #allow(bucket: TokenBucket, nowMs: number, count = 1): boolean {
    const isAllowed = bucket.take(nowMs, count);
    if (!isAllowed) this.#parts.drops.rateLimited++;
    return isAllowed;
  }

  #allowPoll(address: string, nowMs: number): boolean {
    return this.#allow(this.#pollers[crc32(address) % POLLER_BUCKETS]!, nowMs);
  }

  #owe(address: string, pages: number[], nowMs: number): void {
    if (!this.#port || pages.length === 0 || !this.#allow(this.#pollReplies, nowMs, pages.length)) return;
    // The clock's low digits are as good as random here, and keep this free of other state.
    this.#owed.push({ address, pages, dueMs: nowMs + (crc32(String(nowMs)) % MAX_REPLY_DELAY_MS) });
  }

  #sendPage(page: number, address: string): void {
    const { wall } = this.#parts.patchbay;
    const universes = this.#pages[page]!;
    const count = String(this.#replies++ % 10_000).padStart(4, '0');
    const reply = encodePollReply({
      ...this.#port!.identity(address),
      bindIndex: page + 1,
      shortName: this.#names.short ?? wall.name,
      longName: this.#names.long ?? wall.name,
      report: `#0001 [${count}] ewd-bridge, ${counted(wall.modules.length, 'module')}`,
      firmware: FIRMWARE,
      indicators: this.indicators,
      isReaddressed: universes.some(({ artnet, number }) => artnet !== wireNumber(wall.patch, 'artnet', number)),
      hasRdm: wall.patch.layout === 'modules',
      blanksOnLoss: wall.input.onLoss === 'blank',
      maxRate: Math.floor(wall.fps),
      ports: universes.map(({ artnet, winners, merge }) => ({
        universe: artnet!,
        hasData: winners.length > 0,
        isMerging: winners.length > 1,
        isLtp: merge === 'ltp',
      })),
    });
    this.#port!.send(reply, address);
  }

  #program(request: ArtAddress, page: readonly Universe[], address: string, nowMs: number): void {
    const { patchbay } = this.#parts;
    const { command, shortName, longName } = request;
    this.#names = { short: shortName || this.#names.short, long: longName || this.#names.long };
    this.indicators = INDICATOR_COMMANDS.get(command) ?? this.indicators;
    if (command === Command.cancelMerge) for (const universe of page) universe.exclusive = 'next';
    const universe = page[command & 3];
    const portCommand = command & ~3;
    if (universe && portCommand === Command.clear) patchbay.clear(universe);
    if (universe && (portCommand === Command.ltp || portCommand === Command.htp)) {
      universe.merge = portCommand === Command.ltp ? 'ltp' : 'htp';
      patchbay.merge(universe, nowMs);
    }
    this.#readdress(request, page, address);
  }

  #readdress({ net, subNet, outputs }: ArtAddress, page: readonly Universe[], address: string): void {
    const { patchbay } = this.#parts;
    const wires = page.map(({ artnet, number }, port) => {
      const home = wireNumber(patchbay.wall.patch, 'artnet', number)!;
      const field = (byte: number, shift: number, mask: number): number =>
        (byte & 0x80 ? byte & mask : ((byte === 0 ? home : artnet!) >> shift) & mask) << shift;
      return field(net, 8, 0x7f) | field(subNet, 4, 0x0f) | field(outputs[port]!, 0, 0x0f);
    });
    if (wires.every((wire, port) => wire === page[port]!.artnet)) return;
    const isTaken =
      new Set(wires).size < wires.length ||
      wires.some((wire) => !page.includes(patchbay.find('artnet', wire) ?? page[0]!));
    if (!patchbay.wall.input.readdress || isTaken) {
      const why = patchbay.wall.input.readdress
        ? 'two universes would share a number'
        : 'input.readdress is off in the wall profile';
      this.#notify({
        level: 'warning',
        event: 'readdress-refused',
        message: `${address} asked to move the Art-Net universes, but ${why}.`,
      });
      return;
    }
    for (const [port, universe] of page.entries()) universe.artnet = wires[port];
    patchbay.indexWires();
    const message = `${address} moved universes ${page.map(({ number }) => number).join(', ')} to Art-Net ${wires.join(', ')}, until the next start or reload.`;
    this.#notify({ level: 'info', event: 'readdressed', message });
  }

  #sendTable(wire: number, address: string, nowMs: number): void {
    const { patchbay } = this.#parts;
    const universe = patchbay.find('artnet', wire);
    if (!universe || !this.#allow(this.#rdmReplies, nowMs)) return;
    const page = this.#pages.findIndex((universes) => universes.includes(universe));
    const port = (this.#pages[page]?.indexOf(universe) ?? 0) + 1;
    const uids = this.responders.on(universe.number).map((module) => moduleUid(patchbay.wall, module.address));
    for (const packet of encodeTodData(wire, page + 1, port, uids)) this.#port?.send(packet, address);
  }

  #rdm(wire: number, frame: Uint8Array, address: string, nowMs: number): void {
    const { patchbay, drops } = this.#parts;
    const universe = patchbay.find('artnet', wire);
    if (!universe) return;
    const request = decodeRdm(frame);
    if (!request) drops.malformed++;
    // Our own responses come back to us when the console is on this computer.
    if (!request || request.commandClass % 2 === 1 || !this.#allow(this.#rdmReplies, nowMs)) return;
    const response = this.responders.respond(universe.number, request);
    if (response) this.#port?.send(encodeArtRdm(wire, encodeRdm(response)), address);
  }
}
