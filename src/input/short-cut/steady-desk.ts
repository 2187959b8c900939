import { UNIVERSE_SIZE } from '../../model/wall.js';
import type { Desk, Source } from '../desks/sources.js';
import { SAMPLE_MS } from '../desks/usage.js';
import type { InputParts } from '../intake/intake.js';
import type { KnownFrame } from './known-frame.js';

/** A desk whose frames go from a `KnownFrame` straight to the wall's. Its sources hear of them only when they are asked. */
export class SteadyDesk {
  readonly desk: Desk;
  readonly known: KnownFrame;
  readonly address: string;
  readonly sinceMs: number;
  /** The frames that it has shown. */
  frames = 0;

  readonly #parts: InputParts;
  readonly #sources: readonly Source[];
  readonly #places: Uint16Array;
  #settledFrames = 0;
  #shownInTick: number;
  #sampledMs = -Infinity;

  /** `sources` are in the order of `known`, which holds the frame that they have just sent. */
  constructor(parts: InputParts, known: KnownFrame, sources: readonly Source[], address: string) {
    this.desk = sources[0]!.sender.desk;
    this.address = address;
    this.sinceMs = this.desk.heardMs;
    this.#parts = parts;
    this.known = known;
    this.#sources = sources;
    this.#places = Uint16Array.from(sources, ({ universe }) => universe.index);
    this.#shownInTick = sources[0]!.showsInTick;
    known.complete();
  }

  /** Shows the frame that has just become whole. */
  show(nowMs: number): void {
    const { framer, merger } = this.#parts;
    const { desk, known } = this;
    const places = this.#places;
    framer.makeRoom(() => this.#shownInTick === merger.tick, nowMs);
    const { frame } = merger;
    for (let at = 0; at < places.length; at++) frame.write(places[at]!, known.slots[at]!);
    desk.detector.noteRepeat(known.times[0]! - desk.openedMs);
    desk.openedMs = known.times[0]!;
    desk.heardMs = known.times[known.size - 1]!;
    desk.lastPacketMs = nowMs;
    desk.confirm();
    framer.countFrame(desk);
    known.complete();
    this.frames++;
    this.#shownInTick = merger.tick;
    if (nowMs - this.#sampledMs >= SAMPLE_MS) this.#sampleUsage(nowMs);
  }

  /** Brings the sources up to the last whole frame. */
  settle(): void {
    const frames = this.frames - this.#settledFrames;
    if (frames === 0) return;
    this.#settledFrames = this.frames;
    const { wholeTimes, sequences } = this.known;
    const { values } = this.#parts.merger.frame;
    this.#sources.forEach((source, at) => {
      const { universe, part, length } = source;
      const start = universe.index * UNIVERSE_SIZE;
      source.levels.set(values.subarray(start, start + length));
      source.heardMs = universe.heardMs = part.heardMs = wholeTimes[at]!;
      source.sequence.restart();
      source.sequence.accept((part.sequence = sequences[at]!), source.heardMs);
      source.noteLength(length, this.desk.openedMs);
      source.showsInTick = this.#shownInTick;
      universe.packets += frames;
    });
  }

  #sampleUsage(nowMs: number): void {
    const { slots } = this.known;
    const { universes } = this.#parts.merger;
    const places = this.#places;
    this.#sampledMs = nowMs;
    for (let at = 0; at < places.length; at++) universes[places[at]!]!.usage.note(slots[at]!, nowMs);
  }
}
