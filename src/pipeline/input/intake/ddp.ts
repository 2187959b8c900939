import type { Origin } from '../../../model/status.js';
import { UNIVERSE_SIZE, type DdpRun } from '../../../model/wall.js';
import { decodeDdp, type DdpData } from '../../protocols/ddp.js';
import type { InputParts, Intake } from './intake.js';
import { DEFAULT_PRIORITY, type Sender } from '../desks/sources.js';

/** A sender that has not pushed for this long is shown burst by burst. */
const PUSH_LOSS_MS = 1000;
const MAX_OFFSETS = 65_536;

export function isPushing(sender: Sender, nowMs: number): boolean {
  return nowMs - sender.syncedMs < PUSH_LOSS_MS;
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

/** DDP, whose bytes are spread over the wall's universes and then merged like any other source. */
export class DdpIntake implements Intake {
  readonly #parts: InputParts;

  constructor(parts: InputParts) {
    this.#parts = parts;
  }

  receive(packet: Uint8Array, address: string, nowMs: number, origin: Origin): void {
    const { patchbay, framer, drops, standIns } = this.#parts;
    const message = decodeDdp(packet);
    if (message.type === 'refused') {
      drops[message.cause]++;
      return;
    }
    const sender = patchbay.sender(`${origin === 'live' ? '' : `${origin}:`}ddp:${address}`, 'ddp', origin, address);
    if (message.data.length > 0 && standIns.admit(origin, patchbay.wall.input.ddp, nowMs)) {
      // A sender is taken to push until it has shown that it does not, so that its first frame is whole too.
      if (sender.sources.size === 0 || sender.hasJustPushed) sender.syncedMs = nowMs;
      sender.hasJustPushed = false;
      this.#data(sender, message, nowMs);
    }
    if (!message.push) return;
    sender.hasJustPushed = true;
    sender.syncedMs = nowMs;
    framer.release(sender, nowMs);
  }

  advance(nowMs: number): void {
    const { framer } = this.#parts;
    for (const sender of framer.holdingSenders)
      if (sender.protocol === 'ddp' && !isPushing(sender, nowMs)) framer.release(sender, nowMs);
  }

  /** No more packets will come, so a sender that has yet to push never will. */
  endInput(nowMs: number): void {
    const { framer } = this.#parts;
    for (const sender of framer.holdingSenders)
      if (sender.protocol === 'ddp' && sender.lastBurstSize === 0) framer.release(sender, nowMs);
  }

  #data(sender: Sender, { offset, data }: DdpData, nowMs: number): void {
    const { patchbay, framer, drops } = this.#parts;
    const { ddpRuns: runs, patch } = patchbay.wall;
    const isHeld = isPushing(sender, nowMs);
    framer.startPacket(sender, sender.offsets.has(offset), false, nowMs);
    if (!isHeld && sender.offsets.size < MAX_OFFSETS) sender.offsets.add(offset);

    let fate: 'unpatched' | 'tooManySources' | undefined = 'unpatched';
    const end = offset + data.length;
    for (let index = firstRunAfter(runs, offset); index < runs.length && runs[index]!.offset < end; index++) {
      const run = runs[index]!;
      const last = Math.min(end, run.offset + run.length);
      for (let at = Math.max(offset, run.offset), length; at < last; at += length) {
        const slot = run.slot + at - run.offset;
        const universe = patchbay.universes[Math.floor(slot / UNIVERSE_SIZE)]!;
        length = Math.min(last - at, UNIVERSE_SIZE - (slot % UNIVERSE_SIZE));
        const source = patchbay.source(sender, universe, 0, DEFAULT_PRIORITY, nowMs);
        fate = source ? undefined : 'tooManySources';
        if (!source) continue;
        // Pixels before the first that it sends must be dark, which in CMY is full scale.
        if (source.length === 0 && source.stagedLength === 0 && patch.mode.startsWith('cmy'))
          source.staged.set(source.levels.fill(255));
        source.stage(data.subarray(at - offset, at - offset + length), slot % UNIVERSE_SIZE);
        source.heardMs = universe.heardMs = nowMs;
        universe.packets++;
        if (isHeld) framer.hold(source);
        else framer.addToBurst(source);
      }
    }
    if (fate) drops[fate]++;
  }
}
