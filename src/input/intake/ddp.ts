import { DEFAULT_PRIORITY, senderId } from '../../model/senders.js';
import { UNIVERSE_SIZE, type DdpRun } from '../../model/wall.js';
import { decodeDdp, type DdpData } from '../../protocols/ddp.js';
import type { Row } from '../desks/source-rows.js';
import type { Desk, Sender, Stretch } from '../desks/sources.js';
import { NO_PART } from '../framing/frame-cutter.js';
import type { InputParts } from './intake.js';

const MAX_STRETCHES = 65_536;

/** Bytes of a packet, and the slots of one source that they go to. */
interface Piece {
  readonly row: Row;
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

function stretchAt({ stretches, cutter }: Desk, offset: number, weight: number): Stretch | undefined {
  const stretch = stretches.get(offset);
  if (stretch) cutter.movePart(stretch.part, offset, weight);
  else if (stretches.size < MAX_STRETCHES)
    stretches.set(offset, { offset, part: cutter.addPart(offset, weight), sequence: 0 });
  return stretch ?? stretches.get(offset);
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
    if (message.type === 'management') return;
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
    const { merger, rows, framer, drops } = this.#parts;
    // A sender is taken to push until it has shown that it does not, so that its first frame is whole too.
    if (sender.sources.size === 0 || sender.push === 'last') sender.sync.hear(nowMs);
    if (sender.push === 'last') sender.push = 'earlier';
    const pieces = this.#piecesOf(sender, offset, data, nowMs);
    if (pieces.length === 0) return;
    const { desk } = sender;
    const stretch = stretchAt(
      desk,
      offset,
      pieces.reduce((sum, { slots }) => sum + slots.length, 0),
    );
    const isCopy =
      stretch &&
      desk.cutter.comesTooSoon(stretch.part, nowMs) &&
      pieces.every(({ row, slots, at }) => rows.repeats(row, slots, at));
    if (!isCopy) framer.startPacket(desk, stretch?.part ?? NO_PART, nowMs);
    else if (sequence === stretch.sequence) drops.duplicate++;
    if (stretch) stretch.sequence = sequence;
    desk.hear(nowMs);
    for (const { row, slots, at } of pieces) {
      const source = rows.sources[row]!;
      rows.heardMs[row] = nowMs;
      rows.packets[row]!++;
      if (isCopy) continue;
      // Pixels that it skips must be dark, which in CMY is full scale.
      if (!source.hasLevels && source.universe.hasPixels && merger.wall.patch.mode.startsWith('cmy'))
        rows.fill(row, 255);
      rows.stagedPriority[row] = rows.priorityOf(row, DEFAULT_PRIORITY);
      rows.stage(row, slots, at);
      framer.add(desk, row);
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
        if (source) pieces.push({ row: source.row, slots: data.subarray(from - offset, from - offset + length), at });
        else fate = 'tooManySources';
      }
    }
    if (pieces.length === 0) drops[fate]++;
    return pieces;
  }
}
