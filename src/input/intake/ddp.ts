import { DEFAULT_PRIORITY, senderId } from '../../model/senders.js';
import { UNIVERSE_SIZE, type DdpRun } from '../../model/wall.js';
import { decodeDdp, type DdpData } from '../../protocols/ddp.js';
import { Stretch, type Desk, type Sender, type Source } from '../desks/sources.js';
import type { InputParts } from './intake.js';

const MAX_STRETCHES = 65_536;

/** Bytes of a packet, and the slots of one source that they go to. */
interface Piece {
  readonly source: Source;
  readonly slots: Uint8Array;
  readonly at: number;
}

/** The first run that ends after `offset`. */
function firstRunAfter(runs: readonly DdpRun[], offset: number): number {
  let [low, high] = [0, runs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (runs[middle]!.offset + runs[middle]!.length <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The high byte of each 16-bit value, and where they lie among 8-bit values. */
function narrowed({ offset, data }: DdpData): Pick<DdpData, 'offset' | 'data'> {
  return { offset: Math.ceil(offset / 2), data: data.filter((_, at) => (offset + at) % 2 === 0) };
}

function stretchAt(desk: Desk, offset: number, weight: number): Stretch | undefined {
  let part = desk.stretches.get(offset);
  if (!part && desk.stretches.size < MAX_STRETCHES) {
    desk.stretches.set(offset, (part = new Stretch(offset, weight)));
    desk.cutter.addPart(part);
  }
  if (part) desk.cutter.reweigh(part, weight);
  return part;
}

/** DDP, whose bytes are spread over the wall's universes and then merged like any other source. */
export class DdpIntake {
  readonly #parts: InputParts;

  constructor(parts: InputParts) {
    this.#parts = parts;
  }

  receive(packet: Uint8Array, address: string, nowMs: number): void {
    const { merger, sourceTable, framer, unusedTraffic, demo } = this.#parts;
    const message = decodeDdp(packet);
    if (message.type === 'refused') {
      unusedTraffic.refuse('ddp', message.cause, address, nowMs, message.what);
      return;
    }
    const { input, patch, ddpPictureSlot } = merger.wall;
    const sender = sourceTable.sender(senderId('ddp', address), 'ddp', address);
    const takesWide = patch.mode.endsWith('16') && ddpPictureSlot === undefined;
    const { offset, data } = message.isWide && !takesWide ? narrowed(message) : message;
    if (data.length > 0) {
      demo.noteDesk(nowMs);
      if (input.ddp) unusedTraffic.noteDdp(address, offset, data.length, nowMs);
      this.#data(sender, offset, data, message.sequence, nowMs);
    }
    if (data.length === 0 && sender.sources.size === 0) unusedTraffic.noteUnusable('ddp', 'sync', address, nowMs);
    if (!message.push || sender.sources.size === 0) return;
    sender.push = 'last';
    sender.sync.hear(nowMs);
    framer.sync(sender.desk, nowMs);
  }

  /** No more packets will come, so a sender that has yet to push never will. */
  endInput(nowMs: number): void {
    const { sourceTable, framer } = this.#parts;
    for (const { protocol, push, desk } of sourceTable.senders.values())
      if (protocol === 'ddp' && push === 'never') framer.sync(desk, nowMs);
  }

  #data(sender: Sender, offset: number, data: Uint8Array, sequence: number, nowMs: number): void {
    const { merger, framer, drops } = this.#parts;
    // A sender is taken to push until it has shown that it does not, so that its first frame is whole too.
    if (sender.sources.size === 0 || sender.push === 'last') sender.sync.hear(nowMs);
    if (sender.push === 'last') sender.push = 'earlier';
    const pieces = this.#piecesOf(sender, offset, data, nowMs);
    if (pieces.length === 0) return;
    const { desk } = sender;
    const part = stretchAt(
      desk,
      offset,
      pieces.reduce((sum, { slots }) => sum + slots.length, 0),
    );
    const isCopy =
      part &&
      desk.cutter.comesTooSoon(part, nowMs) &&
      pieces.every(({ source, slots, at }) => source.repeats(slots, at));
    if (!isCopy) framer.startPacket(desk, part, nowMs);
    else if (sequence === part.ddpSequence) drops.duplicate++;
    if (part) part.ddpSequence = sequence;
    for (const { source, slots, at } of pieces) {
      desk.hear(source, nowMs);
      source.packets++;
      if (isCopy) continue;
      // Pixels that it skips must be dark, which in CMY is full scale.
      if (
        source.length === 0 &&
        source.stagedLength === 0 &&
        source.universe.hasPixels &&
        merger.wall.patch.mode.startsWith('cmy')
      )
        source.staged.set(source.levels.fill(255));
      source.sync = sender.sync;
      source.stagedPriority = sender.givenPriority ?? DEFAULT_PRIORITY;
      source.stage(slots, at);
      framer.add(source);
    }
    framer.endIfCovered(desk, nowMs);
  }

  #piecesOf(sender: Sender, offset: number, data: Uint8Array, nowMs: number): Piece[] {
    const { merger, sourceTable, drops } = this.#parts;
    const runs = merger.wall.input.ddp ? merger.wall.ddpRuns : [];
    const pieces: Piece[] = [];
    let fate: 'unpatched' | 'tooManySources' = 'unpatched';
    const end = offset + data.length;
    for (let index = firstRunAfter(runs, offset); index < runs.length && runs[index]!.offset < end; index++) {
      const run = runs[index]!;
      const last = Math.min(end, run.offset + run.length);
      for (let from = Math.max(offset, run.offset), length; from < last; from += length) {
        const slot = run.slot + from - run.offset;
        const at = slot % UNIVERSE_SIZE;
        length = Math.min(last - from, UNIVERSE_SIZE - at);
        const source = sourceTable.source(
          sender,
          merger.universes[(slot - at) / UNIVERSE_SIZE]!,
          0,
          sender.givenPriority ?? DEFAULT_PRIORITY,
          nowMs,
        );
        if (source) pieces.push({ source, slots: data.subarray(from - offset, from - offset + length), at });
        else fate = 'tooManySources';
      }
    }
    if (pieces.length === 0) drops[fate]++;
    return pieces;
  }
}
