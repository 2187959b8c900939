import type { Notify } from '../common/notice.js';
import type { Protocol } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { ArtNetIntake, type RequestHandler } from './intake/artnet.js';
import { DdpIntake } from './intake/ddp.js';
import { noDrops } from './intake/drops.js';
import { Framer } from './desks/framer.js';
import type { InputParts } from './intake/intake.js';
import { Merger } from './desks/merger.js';
import { SourceTable } from './desks/source-table.js';
import { SacnIntake } from './intake/sacn.js';
import { UnusedTraffic } from './intake/unused-traffic.js';
import { ShortCut, type Receive } from './short-cut/short-cut.js';
import { DemoGate } from './desks/demo-gate.js';

export interface ReceiverEvents {
  readonly notify: Notify;
  /** An ArtPoll, ArtAddress or RDM request has come. */
  readonly request: RequestHandler;
  /** A whole frame is about to replace one that no tick has shown. */
  readonly beforeOverwrite: (nowMs: number) => void;
}

/** A source that is there when a recording starts is heard within this time, even if its levels are not changing. */
const OPENING_MS = 1000;

/** Datagrams and times in, whole merged frames out. It opens no socket and reads no clock. */
export class Receiver implements InputParts {
  readonly merger: Merger;
  readonly sourceTable: SourceTable;
  readonly framer: Framer;
  readonly unusedTraffic: UnusedTraffic;
  readonly demo: DemoGate;
  readonly sacn: SacnIntake;
  readonly drops = noDrops();
  packets = 0;

  readonly #artnet: ArtNetIntake;
  readonly #ddp: DdpIntake;
  readonly #shortCut: ShortCut;

  constructor(wall: Wall, events: ReceiverEvents, startMs: number) {
    this.sourceTable = new SourceTable(events.notify);
    this.merger = new Merger(wall, this.sourceTable, startMs);
    this.unusedTraffic = new UnusedTraffic(this.drops, events.notify);
    this.demo = new DemoGate(this.merger, this.sourceTable);
    this.framer = new Framer(this.merger, events);
    this.sacn = new SacnIntake(this, events.notify);
    this.#artnet = new ArtNetIntake(this, events.request);
    this.#ddp = new DdpIntake(this);
    this.#shortCut = new ShortCut(this, this.#takeIn);
  }

  /** When silence may next end a frame, unless more comes. */
  get nextEndMs(): number {
    return Math.min(this.framer.nextEndMs, this.#shortCut.holdsUntilMs);
  }

  receive(protocol: Protocol, packet: Uint8Array, address: string, nowMs: number): void {
    this.packets++;
    this.#shortCut.receive(protocol, packet, address, nowMs);
  }

  /** To be called before the times, counts or levels of sources and universes are read. */
  settle(): void {
    this.#shortCut.settle();
  }

  /** Takes a new profile. */
  repatch(wall: Wall): void {
    this.#shortCut.standAside();
    this.merger.repatch(wall);
  }

  /** Ends the frames whose desks have fallen silent. */
  endSilentFrames(nowMs: number): void {
    this.#shortCut.advance(nowMs);
    this.framer.advance(nowMs);
  }

  /** For a reader that stamps packets as it reads them: it read none for `ms`, so it was not the desks who paused. */
  discountBusyTime(ms: number): void {
    if (this.#shortCut.holdsUntilMs < Infinity) this.#shortCut.standAside();
    this.framer.discountBusyTime(ms);
  }

  /** Brings the frame up to date for a tick. With `isEnd`, no more packets will come, so only a frame that lacks its sync waits. */
  advance(nowMs: number, isEnd = false): void {
    this.endSilentFrames(nowMs);
    if (isEnd) {
      this.#shortCut.standAside();
      this.framer.advance(nowMs, true);
      this.#ddp.endInput(nowMs);
      this.merger.endInput(nowMs);
    }
    if (nowMs >= this.merger.nextSweepMs) this.settle();
    this.merger.sweep(nowMs);
    this.demo.advance(nowMs);
  }

  /**
   * A recording that began at `startMs` starts again. The sources that it opens with stay, so that a backup is not
   * shown before its main, and their sequence numbers begin afresh.
   */
  rewind(startMs: number): void {
    this.#shortCut.standAside();
    this.demo.isOver = false;
    for (const sender of this.sourceTable.senders.values()) {
      sender.syncAddress = 0;
      for (const source of sender.sources) {
        source.sequence.restart();
        source.prioritySequence = -1;
        if (source.firstMs > startMs + OPENING_MS) this.sourceTable.remove(source);
      }
    }
  }

  resetCounters(): void {
    this.#shortCut.standAside();
    Object.assign(this.drops, noDrops());
    this.packets = this.framer.frames = this.framer.framesSkipped = 0;
    for (const universe of this.merger.universes) universe.packets = universe.lost = universe.outOfOrder = 0;
    this.unusedTraffic.forgetUnpatched();
  }

  readonly #takeIn: Receive = (protocol, packet, address, nowMs) => {
    if (protocol === 'sacn') this.sacn.receive(packet, address, nowMs);
    else if (protocol === 'artnet') this.#artnet.receive(packet, address, nowMs);
    else this.#ddp.receive(packet, address, nowMs);
  };
}
