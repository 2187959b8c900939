import { setTimeout as sleep } from 'node:timers/promises';
import type { LineName, SpiDestination } from '../../model/target.js';
import { bootClockMs, holdFor } from '../clock.js';
import { openChip, type GpioLines, type Line } from './gpio.js';
import { SpiDevice } from './spi.js';
import type { SystemCalls } from './system.js';

const HERTZ = 4_000_000;
const IT8951_HERTZ = 12_500_000;
const POLL_MS = 10;

/** One panel's place on an SPI bus. Each call sends all its bytes before another panel gets a turn. */
export class SpiPort {
  readonly #spi: SpiDevice;
  readonly #lines: Partial<Record<LineName, Line>> = {};

  constructor(system: SystemCalls, gpio: GpioLines, target: SpiDestination) {
    const isIt8951 = target.vcom !== undefined;
    this.#spi = new SpiDevice(system, target.path, isIt8951 ? IT8951_HERTZ : HERTZ);
    try {
      const chip = openChip(system, target.chip);
      try {
        for (const [role, number] of Object.entries(target.lines) as [LineName, number][])
          this.#lines[role] = gpio.claim(chip, number, role);
      } finally {
        system.close(chip.file);
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get busy(): Line {
    return this.#lines.busy!;
  }

  /** `dc` is 0 for a command and 1 for its data. An IT8951 has no such line. */
  write(bytes: Uint8Array, dc?: 0 | 1): void {
    if (dc !== undefined) this.#lines.dc!.set(dc);
    this.#selected(() => this.#spi.write(bytes));
  }

  exchange(bytes: Uint8Array): Buffer {
    return this.#selected(() => this.#spi.exchange(bytes));
  }

  /** The pulse is held to its length, because on some HATs a longer one cuts the power. */
  async reset(highMs: number, lowMs: number): Promise<void> {
    const rst = this.#lines.rst!;
    rst.set(1);
    await pause(highMs);
    rst.set(0);
    holdFor(lowMs);
    rst.set(1);
    await pause(highMs);
  }

  /** Waits while BUSY is at `level`. False if it still is after `timeoutMs`. */
  async waitWhile(level: number, timeoutMs: number): Promise<boolean> {
    const startMs = bootClockMs();
    // Most waits are over within a few readings, long before a timer could fire.
    for (let reading = 0; reading < 4; reading++) if (this.busy.get() !== level) return true;
    for (let ms = 1; ; ms = Math.min(POLL_MS, ms * 2)) {
      await sleep(ms);
      const isLate = bootClockMs() - startMs > timeoutMs;
      if (this.busy.get() !== level) return true;
      if (isLate) return false;
    }
  }

  close(): void {
    for (const line of Object.values(this.#lines)) line.release();
    this.#spi.close();
  }

  #selected<Result>(send: () => Result): Result {
    const { cs } = this.#lines;
    cs?.set(0);
    try {
      return send();
    } finally {
      cs?.set(1);
    }
  }
}

/** Waits for at least `ms`. A timer counts from the start of the thread's turn, so by itself it may fire early. */
export async function pause(ms: number): Promise<void> {
  const endMs = bootClockMs() + ms;
  while (bootClockMs() < endMs) await sleep(Math.ceil(endMs - bootClockMs()));
}
