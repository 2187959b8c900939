import type { Batch } from '../../stream/writer.js';
import type { TargetOf } from '../targets/kinds.js';
import { lineTimeMs } from '../targets/rates.js';
import { waitUntil, type Link, type LinkEvents } from './link.js';
import { SerialDevice } from './serial-device.js';

/** The next batch may be given this long before the line is free, so that the line does not idle until a tick. */
const LEAD_MS = 15;

/** A serial board. The kernel and the adapter would queue seconds of pictures, so batches are paced by the baud rate. */
export class SerialLink implements Link {
  readonly #target: TargetOf<'serial'>;
  readonly #device: SerialDevice;
  #freeAtMs = 0;

  constructor(target: TargetOf<'serial'>, events: LinkEvents) {
    this.#target = target;
    this.#device = new SerialDevice(target, events);
  }

  get isReady(): boolean {
    return this.#isFreeWithin(LEAD_MS);
  }

  send({ bytes }: Batch): void {
    this.#freeAtMs = Math.max(this.#freeAtMs, performance.now()) + lineTimeMs(this.#target, bytes.length);
    this.#device.write(bytes);
  }

  hasDelivered(): boolean {
    return this.#isFreeWithin(0);
  }

  async close(waitMs: number): Promise<void> {
    const hasLeft = waitMs > 0 && (await waitUntil(() => this.#isFreeWithin(0), waitMs));
    await this.#device.close(!hasLeft);
  }

  #isFreeWithin(ms: number): boolean {
    return !this.#device.isWriting && performance.now() + ms >= this.#freeAtMs;
  }
}
