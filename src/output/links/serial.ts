import { LONGEST_ANSWER_BYTES } from '../../stream/question.js';
import type { Batch } from '../../stream/writer.js';
import type { TargetOf } from '../targets/kinds.js';
import { lineTimeMs } from '../targets/rates.js';
import { waitUntil, type Link, type LinkEvents } from './link.js';
import { SerialDevice } from './serial-device.js';

/** The next batch may be given this long before the line is free, so that the line does not idle until a tick. */
const LEAD_MS = 15;
/** A question may reach the line this much later than it is written. */
const QUESTION_DELAY_MS = 5;

/** A serial board. The kernel and the adapter would queue seconds of pictures, so batches are paced by the baud rate. */
export class SerialLink implements Link {
  readonly #target: TargetOf<'serial'>;
  readonly #device: SerialDevice;
  readonly #events: LinkEvents;
  #freeAtMs = 0;
  /** Set while the line is left to a board, which on RS-485 answers on the same pair of wires. */
  #answerWait: NodeJS.Timeout | undefined;

  constructor(target: TargetOf<'serial'>, events: LinkEvents) {
    this.#target = target;
    this.#events = events;
    this.#device = new SerialDevice(target, events);
  }

  get isReady(): boolean {
    return this.#answerWait === undefined && this.#isFreeWithin(LEAD_MS);
  }

  send({ bytes }: Pick<Batch, 'bytes'>): void {
    this.#freeAtMs = Math.max(this.#freeAtMs, performance.now()) + lineTimeMs(this.#target, bytes.length);
    this.#device.write(bytes);
  }

  /** Sends a question, and then nothing until `endWait`, or until a board that began `withinMs` would have finished. */
  ask(question: Buffer, withinMs: number): void {
    this.send({ bytes: question });
    const answerMs = QUESTION_DELAY_MS + withinMs + lineTimeMs(this.#target, LONGEST_ANSWER_BYTES);
    this.#answerWait = setTimeout(() => this.endWait(), Math.ceil(this.#freeAtMs - performance.now() + answerMs));
  }

  endWait(): void {
    if (this.#answerWait === undefined) return;
    clearTimeout(this.#answerWait);
    this.#answerWait = undefined;
    this.#events.drained();
  }

  hasDelivered(): boolean {
    return this.#isFreeWithin(0);
  }

  async close(waitMs: number): Promise<void> {
    clearTimeout(this.#answerWait);
    const hasLeft = waitMs > 0 && (await waitUntil(() => this.#isFreeWithin(0), waitMs));
    await this.#device.close(!hasLeft);
  }

  #isFreeWithin(ms: number): boolean {
    return !this.#device.isWriting && performance.now() + ms >= this.#freeAtMs;
  }
}
