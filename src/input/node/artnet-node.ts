import type { Notify } from '../../common/notice.js';
import { counted } from '../../common/text.js';
import { TokenBucket } from '../../common/token-bucket.js';
import { wireNumber } from '../../model/wall.js';
import type { ArtAddress, ArtNetRequest } from '../../protocols/artnet.js';
import {
  encodeArtRdm,
  encodePollReply,
  encodeTodData,
  type Indicators,
  type PollReply,
  type PortReport,
  type NodePort,
} from '../../protocols/artnet-replies.js';
import { decodeRdm, encodeRdm } from '../../protocols/rdm.js';
import type { InputParts } from '../intake/intake.js';
import { AskerLimits } from './asker-limits.js';
import { moveUniverses } from './move-universes.js';
import { PollReplies } from './poll-replies.js';
import { MAX_PAGES, portPages } from './port-pages.js';
import { hasRdm, moduleUid, rdmDevices } from './rdm-devices.js';
import { FIRMWARE, RdmResponders } from './rdm-responders.js';
import type { Universe } from '../desks/sources.js';

const PAGES_PER_TICK = 32;
const INDICATOR_COMMANDS = new Map<number, Indicators>([
  [0x02, 'normal'],
  [0x03, 'mute'],
  [0x04, 'locate'],
]);
const Command = { cancelMerge: 0x01, ltp: 0x10, htp: 0x50, clear: 0x90 } as const;

const reportOn = ({ artnet, winners, merge }: Universe): PortReport => ({
  universe: artnet!,
  hasData: winners.length > 0,
  isMerging: winners.length > 1,
  isLtp: merge === 'ltp',
});

/** The bridge as consoles see it: ArtPoll, ArtAddress and RDM. */
export class ArtNetNode {
  indicators: Indicators = 'normal';
  readonly responders: RdmResponders;

  readonly #parts: Pick<InputParts, 'merger' | 'drops'>;
  readonly #notify: Notify;
  readonly #port: NodePort | undefined;
  readonly #moveModules: (moves: ReadonlyMap<number, number>) => void;
  #pages: Universe[][] = [];
  #names: { short?: string; long?: string } = {};
  #replies = 0;
  readonly #pollers = new AskerLimits();
  readonly #pollReplies = new PollReplies({
    count: () => this.#pages.length,
    ports: (page) => this.#pages[page]!.map(reportOn),
    nodeState: () => JSON.stringify(this.#describe()),
    send: (page, address) => this.#sendPage(page, address),
    noteRefusal: () => this.#parts.drops.rateLimited++,
  });
  readonly #rdmReplies = new TokenBucket(1024, 200);

  /**
   * Without `port`, as in `render`, requests take effect but nothing is answered. `moveModules` is given new first
   * channels by module address, each tick until the wall has been repatched with them.
   */
  constructor(
    parts: Pick<InputParts, 'merger' | 'drops'>,
    notify: Notify,
    moveModules: (moves: ReadonlyMap<number, number>) => void,
    port?: NodePort,
  ) {
    this.#moveModules = moveModules;
    this.#parts = parts;
    this.#notify = notify;
    this.#port = port;
    this.responders = new RdmResponders(parts.merger.wall, notify);
    this.repatch();
  }

  /** True while it owes replies, or a module is flashing or about to move. */
  get isBusy(): boolean {
    return this.#pollReplies.areOwed || this.responders.identifying.size + this.responders.moves.size > 0;
  }

  repatch(): void {
    const { wall, universes } = this.#parts.merger;
    const wired = universes.filter(({ artnet }) => artnet !== undefined);
    this.#pages = portPages(wired, ({ artnet }) => artnet!).slice(0, MAX_PAGES);
    this.responders.repatch(wall);
  }

  handle(request: ArtNetRequest, address: string, nowMs: number): void {
    if (request.type === 'poll') {
      if (this.#port && this.#allowPoll(address, nowMs)) this.#pollReplies.answer(request, address, nowMs);
    } else if (request.type === 'address') {
      const page = this.#pages[request.bindIndex - 1];
      if (!page || !this.#allowPoll(address, nowMs)) return;
      this.#program(request, page, address, nowMs);
      if (this.#port) this.#pollReplies.owe(address, [request.bindIndex - 1], nowMs);
    } else if (request.type === 'tod') {
      for (const wire of new Set(request.universes)) this.#sendTable(wire, address, nowMs);
    } else {
      this.#rdm(request.universe, request.frame, address, nowMs);
    }
  }

  /** Moves the modules that have been given new channels, and sends the poll replies that are due. */
  advance(nowMs: number): void {
    const { merger } = this.#parts;
    const { moves } = this.responders;
    if (moves.size > 0) this.#moveModules(moves);
    this.#pollReplies.advance(nowMs, Math.ceil((PAGES_PER_TICK * 60) / merger.wall.fps));
  }

  #allow(bucket: TokenBucket, nowMs: number): boolean {
    const isAllowed = bucket.take(nowMs);
    if (!isAllowed) this.#parts.drops.rateLimited++;
    return isAllowed;
  }

  #allowPoll(address: string, nowMs: number): boolean {
    return this.#allow(this.#pollers.bucketOf(address), nowMs);
  }

  /** What every page says alike. */
  #describe(): Omit<PollReply, 'address' | 'mac' | 'bindIndex' | 'report' | 'isReaddressed' | 'ports'> {
    const { wall } = this.#parts.merger;
    return {
      shortName: this.#names.short ?? wall.name,
      longName: this.#names.long ?? wall.name,
      firmware: FIRMWARE,
      indicators: this.indicators,
      hasRdm: hasRdm(wall),
      blanksOnLoss: wall.input.onLoss === 'blank',
      maxRate: Math.floor(wall.fps),
    };
  }

  #sendPage(page: number, address: string): void {
    const { wall } = this.#parts.merger;
    const universes = this.#pages[page]!;
    const count = String(this.#replies++ % 10_000).padStart(4, '0');
    const reply = encodePollReply({
      ...this.#port!.identity(address),
      ...this.#describe(),
      bindIndex: page + 1,
      report: `#0001 [${count}] ewd-bridge, ${counted(wall.modules.length, 'module')}`,
      isReaddressed: universes.some(({ artnet, number }) => artnet !== wireNumber(wall.patch, 'artnet', number)),
      ports: universes.map(reportOn),
    });
    this.#port!.send(reply, address);
  }

  #program(request: ArtAddress, page: readonly Universe[], address: string, nowMs: number): void {
    const { merger } = this.#parts;
    const { command, shortName, longName } = request;
    this.#names = { short: shortName || this.#names.short, long: longName || this.#names.long };
    this.indicators = INDICATOR_COMMANDS.get(command) ?? this.indicators;
    if (command === Command.cancelMerge) for (const universe of page) universe.exclusive = 'next';
    const universe = page[command & 3];
    const portCommand = command & ~3;
    if (universe && portCommand === Command.clear) merger.clear(universe);
    if (universe && (portCommand === Command.ltp || portCommand === Command.htp)) {
      universe.merge = portCommand === Command.ltp ? 'ltp' : 'htp';
      merger.merge(universe, nowMs);
    }
    const notice = moveUniverses(merger, page, request, address);
    if (notice) this.#notify(notice);
  }

  #sendTable(wire: number, address: string, nowMs: number): void {
    const { merger } = this.#parts;
    const universe = merger.find('artnet', wire);
    if (!universe || !this.#allow(this.#rdmReplies, nowMs)) return;
    const page = this.#pages.findIndex((universes) => universes.includes(universe));
    const port = (this.#pages[page]?.indexOf(universe) ?? 0) + 1;
    const uids = rdmDevices(merger.wall, universe.number).map(({ address }) => moduleUid(merger.wall, address));
    for (const packet of encodeTodData(wire, page + 1, port, uids)) this.#port?.send(packet, address);
  }

  #rdm(wire: number, frame: Uint8Array, address: string, nowMs: number): void {
    const { merger, drops } = this.#parts;
    const universe = merger.find('artnet', wire);
    if (!universe) return;
    const request = decodeRdm(frame);
    if (!request) drops.malformed++;
    // Our own responses come back to us when the console is on this computer.
    if (!request || request.commandClass % 2 === 1 || !this.#allow(this.#rdmReplies, nowMs)) return;
    const response = this.responders.respond(universe.number, request);
    if (response) this.#port?.send(encodeArtRdm(wire, encodeRdm(response)), address);
  }
}
