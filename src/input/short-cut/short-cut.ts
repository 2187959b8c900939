import type { Protocol } from '../../model/status.js';
import { LONGEST_PERIOD_MS } from '../desks/frame-detector.js';
import type { InputParts } from '../intake/intake.js';
import { KnownFrame, LAYOUTS } from './known-frame.js';
import { deskToLearn, Lesson, STEADY_FRAMES } from './lesson.js';
import type { SteadyDesk } from './steady-desk.js';

/** A frame goes the long way this often, so that what only that way keeps fresh, such as a sync address, never lapses. */
const LONGEST_MS = 10_000;

export type Receive = (protocol: Protocol, packet: Uint8Array, address: string, nowMs: number) => void;

/**
 * A quick way for the commonest large show: one desk that sends the whole wall, frame after frame, in the same packets.
 * It holds them unread until the frame is whole. At any surprise it sends what it holds the long way, and stands aside.
 */
export class ShortCut {
  readonly #parts: InputParts;
  readonly #longWay: Receive;
  #known: KnownFrame | undefined;
  #lesson: Lesson | undefined;
  #steady: SteadyDesk | undefined;
  /** The framer's count at the last packet, and the frames to let go by after a lesson that came to nothing. */
  #frames = 0;
  #framesToWait = 0;

  constructor(parts: InputParts, longWay: Receive) {
    this.#parts = parts;
    this.#longWay = longWay;
  }

  /** When the packets that it holds must go the long way, which may end their frame, unless more come. */
  get holdsUntilMs(): number {
    const steady = this.#steady;
    if (!steady || steady.known.count === 0) return Infinity;
    return steady.known.times[steady.known.count - 1]! + steady.desk.detector.silenceMs;
  }

  receive(protocol: Protocol, packet: Uint8Array, address: string, nowMs: number): void {
    const steady = this.#steady;
    if (steady) {
      const isOurs = protocol === steady.desk.protocol && address === steady.address;
      if (isOurs && this.#take(steady, packet, nowMs)) return;
      this.standAside();
    }
    this.#longWay(protocol, packet, address, nowMs);
    if (this.#lesson) this.#watch(this.#lesson, packet, address, nowMs);
    else if (this.#frames !== this.#parts.framer.frames) this.#afterFrame();
  }

  /** Brings the sources' times, counts and levels up to date. To be called before they are read. */
  settle(): void {
    this.#steady?.settle();
  }

  /** Leaves everything as if it had all come the long way. To be called before the sources or the patch are changed. */
  standAside(): void {
    const steady = this.#steady;
    this.#steady = this.#lesson = undefined;
    if (!steady) return;
    if (steady.frames === 0) this.#framesToWait = STEADY_FRAMES;
    this.#frames = this.#parts.framer.frames;
    steady.settle();
    steady.known.release((packet, atMs) => this.#longWay(steady.desk.protocol, packet, steady.address, atMs));
  }

  /** Stands aside for a desk that has fallen silent. */
  advance(nowMs: number): void {
    if (this.#steady && nowMs >= this.#expectedByMs(this.#steady)) this.standAside();
  }

  #expectedByMs({ desk, known, sinceMs }: SteadyDesk): number {
    return known.count > 0 ? this.holdsUntilMs : Math.min(desk.lastPacketMs + LONGEST_PERIOD_MS, sinceMs + LONGEST_MS);
  }

  #take(steady: SteadyDesk, packet: Uint8Array, nowMs: number): boolean {
    const { known } = steady;
    if (nowMs >= this.#expectedByMs(steady)) return false;
    if (known.count < known.size) {
      if (!known.take(packet, nowMs)) return false;
      if (known.isWhole && !known.waitsForSync) steady.show(nowMs);
      return true;
    }
    if (!known.takeSync(packet)) return false;
    steady.show(nowMs);
    // It finds nothing to release, but keeps the sync alive.
    this.#longWay(steady.desk.protocol, packet, steady.address, nowMs);
    return true;
  }

  #watch(lesson: Lesson, packet: Uint8Array, address: string, nowMs: number): void {
    const outcome = lesson.watch(packet, address, nowMs);
    if (outcome === 'goes on') return;
    this.#lesson = undefined;
    if (outcome === 'failed') this.#framesToWait = STEADY_FRAMES;
    else this.#steady = outcome;
  }

  #afterFrame(): void {
    this.#frames = this.#parts.framer.frames;
    const desk = this.#framesToWait > 0 ? undefined : deskToLearn(this.#parts);
    this.#framesToWait = Math.max(0, this.#framesToWait - 1);
    if (!desk || desk.protocol === 'ddp') return;
    const layout = LAYOUTS[desk.protocol];
    if (this.#known?.layout !== layout || this.#known.size !== desk.partCount)
      this.#known = new KnownFrame(layout, desk.partCount);
    this.#lesson = new Lesson(this.#parts, desk, this.#known);
  }
}
