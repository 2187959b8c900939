import type { Notify } from '../common/notice.js';
import type { Frame } from '../model/frame.js';
import type { Protocol, SourceStatus, UniverseStatus, Warning } from '../model/status.js';
import type { Wall } from '../model/wall.js';
import { DemoGate } from './desks/demo-gate.js';
import { Framer } from './desks/framer.js';
import { Merger } from './desks/merger.js';
import { SourceTable } from './desks/source-table.js';
import { ArtNetIntake, type RequestHandler } from './intake/artnet.js';
import { DdpIntake } from './intake/ddp.js';
import { noDrops, type DropCause, type Drops } from './intake/drops.js';
import type { InputParts } from './intake/intake.js';
import { SacnIntake } from './intake/sacn.js';
import { UnusedTraffic } from './intake/unused-traffic.js';
import type { MergedInput, UniverseView } from './merged.js';
import { sourceStatuses, universeStatuses } from './status.js';
import { deskWarnings } from './warnings.js';

export interface ReceiverOptions {
  readonly notify?: Notify;
  /** An ArtPoll, ArtAddress or RDM request has come. */
  readonly request?: RequestHandler;
  /** False for a recording, whose pixels do not wait for the master's universe. */
  readonly waitsForMaster?: boolean;
}

export interface InputCounts {
  readonly packets: number;
  readonly drops: Drops;
  readonly frames: number;
  readonly framesSkipped: number;
}

/** A source that is there when a recording starts is heard within this time, even if its levels are not changing. */
const OPENING_MS = 1000;

const ignore = (): void => undefined;

/** Datagrams and times in, whole merged frames out. It opens no socket, reads no clock and runs no tick. */
export class Receiver implements MergedInput {
  /** What is on the network but not on the wall. */
  readonly unusedTraffic: Pick<UnusedTraffic, 'unpatched' | 'levels' | 'unusable' | 'ddpSpans' | 'announced'>;

  readonly #parts: InputParts;
  readonly #sacn: SacnIntake;
  readonly #artnet: ArtNetIntake;
  readonly #ddp: DdpIntake;
  #packets = 0;

  constructor(wall: Wall, options: ReceiverOptions, startMs: number) {
    const { notify = ignore, request = ignore, waitsForMaster = true } = options;
    const drops = noDrops();
    const sourceTable = new SourceTable(notify);
    const { rows } = sourceTable;
    const merger = new Merger(wall, sourceTable, startMs);
    const unusedTraffic = (this.unusedTraffic = new UnusedTraffic(drops, notify));
    const [demo, framer] = [new DemoGate(merger, sourceTable), new Framer(merger, rows)];
    merger.waitsForMaster = waitsForMaster;
    this.#parts = { merger, sourceTable, rows, framer, unusedTraffic, demo, drops };
    this.#sacn = new SacnIntake(this.#parts, notify);
    this.#artnet = new ArtNetIntake(this.#parts, request);
    this.#ddp = new DdpIntake(this.#parts);
  }

  get wall(): Wall {
    return this.#parts.merger.wall;
  }

  get frame(): Frame {
    return this.#parts.merger.frame;
  }

  get universes(): readonly UniverseView[] {
    return this.#parts.merger.universes;
  }

  get tick(): number {
    return this.#parts.merger.tick;
  }

  get blanks(): boolean {
    return this.#parts.merger.blanks;
  }

  get hasFallback(): boolean {
    return this.#parts.merger.hasFallback;
  }

  set hasFallback(hasFallback: boolean) {
    this.#parts.merger.hasFallback = hasFallback;
  }

  get hasUnshownFrame(): boolean {
    return this.#parts.framer.hasUnshownFrame;
  }

  /** True if the last two frames came from one desk, which holds nothing back. */
  get isOneDesk(): boolean {
    return this.#parts.framer.isOneDesk;
  }

  /** When silence may next end a frame, unless more comes. */
  get nextEndMs(): number {
    return this.#parts.framer.nextEndMs;
  }

  /** When something may next time out. */
  get nextSweepMs(): number {
    return this.#parts.merger.nextSweepMs;
  }

  /** Rises when `syncAddresses` gains one. */
  get syncRevision(): number {
    return this.#sacn.syncRevision;
  }

  get demo(): Readonly<Pick<DemoGate, 'isOver' | 'removeDemo'>> {
    return this.#parts.demo;
  }

  /** For the Art-Net node alone, by which a desk programs the universes. */
  get nodeParts(): Pick<InputParts, 'merger' | 'drops'> {
    return this.#parts;
  }

  get counts(): InputCounts {
    const { drops, framer } = this.#parts;
    return { packets: this.#packets, drops: { ...drops }, frames: framer.frames, framesSkipped: framer.framesSkipped };
  }

  /**
   * True if a whole frame now waits to replace one that no tick has shown. That is the caller's last chance to run a
   * tick, after which it calls `mergeWaitingFrames`. Otherwise the next packet or `advance` does so.
   */
  receive(protocol: Protocol, packet: Uint8Array, address: string, nowMs: number): boolean {
    const { framer } = this.#parts;
    if (framer.hasWaitingFrame) framer.mergeWaitingFrames();
    this.#packets++;
    if (protocol === 'sacn') this.#sacn.receive(packet, address, nowMs);
    else if (protocol === 'artnet') this.#artnet.receive(packet, address, nowMs);
    else this.#ddp.receive(packet, address, nowMs);
    return framer.hasWaitingFrame;
  }

  /** Ends the frames whose desks have fallen silent, or with `isEnd`, all that do not lack their sync. Answers as `receive` does. */
  endFrames(nowMs: number, isEnd = false): boolean {
    const { framer } = this.#parts;
    framer.advance(nowMs, isEnd);
    if (isEnd) this.#ddp.endInput(nowMs);
    return framer.hasWaitingFrame;
  }

  mergeWaitingFrames(): void {
    this.#parts.framer.mergeWaitingFrames();
  }

  /** Brings the frame up to date for a tick. With `isEnd`, no more packets will come. */
  advance(nowMs: number, isEnd = false): void {
    const { merger, demo } = this.#parts;
    if (this.endFrames(nowMs, isEnd)) this.mergeWaitingFrames();
    if (isEnd) merger.endInput(nowMs);
    merger.sweep(nowMs);
    demo.advance(nowMs);
  }

  /** Notes that a tick is showing the frame. Gives the time of its last packet, if it is a new one. */
  markShown(): number | undefined {
    return this.#parts.framer.markShown();
  }

  /** Takes a new profile. */
  repatch(wall: Wall): void {
    this.mergeWaitingFrames();
    this.#parts.merger.repatch(wall);
  }

  /** For a reader that stamps packets as it reads them: it read none for `ms`, so it was not the desks who paused. */
  discountBusyTime(ms: number): void {
    this.#parts.framer.discountBusyTime(ms);
  }

  /** Nothing times out before `ms`, by when a bridge that was held up has read what was waiting. */
  suspendTimeouts(ms: number): void {
    this.#parts.merger.sweepsFromMs = ms;
  }

  /**
   * A recording that began at `startMs` starts again. The sources that it opens with stay, so that a backup is not
   * shown before its main, and their sequence numbers begin afresh.
   */
  rewind(startMs: number): void {
    const { demo, sourceTable, rows } = this.#parts;
    this.mergeWaitingFrames();
    demo.isOver = false;
    for (const sender of sourceTable.senders.values()) {
      sender.syncAddress = 0;
      for (const source of sender.sources) {
        rows.sequences.restart(source.row);
        source.prioritySequence = -1;
        if (source.firstMs > startMs + OPENING_MS) sourceTable.remove(source);
      }
    }
  }

  /** Counts a packet that the caller has answered itself. */
  countPacket(): void {
    this.#packets++;
  }

  /** Counts packets that never reached `receive`. */
  countDrops(cause: DropCause, count = 1): void {
    this.#parts.drops[cause] += count;
  }

  /** Some of the packets that came up to `ms` were lost to a full buffer, so the frames of that time are not shown. */
  noteOverflow(ms: number): void {
    this.#parts.framer.noteOverflow(ms);
  }

  /** Counts a packet that came by an interface that is not in use, and remembers its sender. */
  noteOtherInterface(protocol: Protocol, address: string, nowMs: number): void {
    this.#parts.unusedTraffic.refuse(protocol, 'otherInterface', address, nowMs);
  }

  resetCounters(): void {
    const { drops, framer, merger, rows, unusedTraffic } = this.#parts;
    Object.assign(drops, noDrops());
    this.#packets = framer.frames = framer.framesSkipped = 0;
    for (const universe of merger.universes) universe.formerPackets = universe.lost = universe.outOfOrder = 0;
    rows.packets.fill(0);
    unusedTraffic.forgetUnpatched();
  }

  /** The sync addresses that the wall's sources name. */
  syncAddresses(nowMs: number): number[] {
    return this.#sacn.syncAddresses(nowMs);
  }

  sourceStatuses(nowMs: number): SourceStatus[] {
    return sourceStatuses(this.#parts, nowMs);
  }

  universeStatuses(nowMs: number): UniverseStatus[] {
    return universeStatuses(this.#parts, nowMs);
  }

  warnings(nowMs: number): Warning[] {
    return deskWarnings(this.#parts, nowMs);
  }
}
