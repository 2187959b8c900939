import type { Desk, Source } from '../desks/sources.js';
import type { InputParts } from '../intake/intake.js';
import type { KnownFrame } from './known-frame.js';
import { SteadyDesk } from './steady-desk.js';

/** By this many whole frames in a row, a desk's rhythm has no more to learn from frames like them. */
export const STEADY_FRAMES = 32;

/** The only desk, if it has just ended one of many frames that covered the wall, and has kept to its usual order. */
export function deskToLearn({ sourceTable, merger, demo }: InputParts): Desk | undefined {
  const [desk] = sourceTable.desks;
  if (!desk || sourceTable.desks.size > 1 || !demo.isOver || desk.isOpen) return undefined;
  const isSteady = desk.wholeFrames >= STEADY_FRAMES && desk.detector.order.streak >= desk.partCount;
  return isSteady && desk.partCount > 1 && desk.weight >= merger.wallWeight(desk) ? desk : undefined;
}

/** True if the source's universe shows just what it sends, and that is `slots`. */
function isShownPlainly(source: Source, slots: Uint8Array): boolean {
  const { universe } = source;
  const isAlone = universe.sources.length === 1 && universe.winners[0] === source;
  return isAlone && !source.slotPriorities && source.waitsFor === 'nothing' && source.repeats(slots);
}

/** Watches one frame go the long way, to see that each packet is simply levels, and to learn what they look like. */
export class Lesson {
  readonly #parts: InputParts;
  readonly #desk: Desk;
  readonly #known: KnownFrame;
  readonly #sources: Source[] = [];
  readonly #frame: number;
  readonly #streak: number;
  readonly #drops: string;
  #address: string | undefined;

  constructor(parts: InputParts, desk: Desk, known: KnownFrame) {
    this.#parts = parts;
    this.#desk = desk;
    this.#known = known;
    this.#frame = desk.frame;
    this.#streak = desk.detector.order.streak;
    this.#drops = JSON.stringify(parts.drops);
    known.forget();
    // Names are read only now and then, and the short cut reads none.
    for (const { sender } of desk.sources) sender.nameReadMs = -Infinity;
  }

  /** To be called after each packet has been dealt with. Gives the desk once its frame is known. */
  watch(packet: Uint8Array, address: string, nowMs: number): SteadyDesk | 'goes on' | 'failed' {
    const known = this.#known;
    if (address !== (this.#address ??= address) || !this.#learn(packet, nowMs)) return 'failed';
    if (this.#desk.frame === this.#frame) return known.waitsForSync ? 'failed' : 'goes on';
    const isPlain =
      known.isWhole &&
      deskToLearn(this.#parts) === this.#desk &&
      this.#desk.lastPacketMs === nowMs &&
      JSON.stringify(this.#parts.drops) === this.#drops &&
      this.#sources.every((source, at) => isShownPlainly(source, known.slots[at]!));
    return isPlain ? new SteadyDesk(this.#parts, known, this.#sources, address) : 'failed';
  }

  /** Each packet of levels must be the next in the desk's order. One more packet, which is not, may be its sync. */
  #learn(packet: Uint8Array, nowMs: number): boolean {
    const { order } = this.#desk.detector;
    const known = this.#known;
    if (order.streak !== this.#streak + Math.min(known.count + 1, known.size)) return false;
    if (known.isWhole) {
      known.learnSync(packet);
      return true;
    }
    const source = this.#parts.merger.universes[order.last!.place]!.sources[0]!;
    if (packet.length !== known.layout.slotsAt + source.length) return false;
    this.#sources.push(source);
    known.learn(packet, nowMs);
    return true;
  }
}
