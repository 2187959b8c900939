import type { TimingStatus } from '../model/status.js';

type Rates = Pick<TimingStatus, 'packetRate' | 'frameRate' | 'delayMs'>;

const rounded = (value: number): number => Math.round(value * 100) / 100;

/** Rates and delays, window by window. */
export class Meter {
  rates: Rates = { packetRate: 0, frameRate: 0, delayMs: null };

  #startMs: number;
  #packetsBefore = 0;
  #frames = 0;
  #delaySumMs = 0;
  #delayMaxMs = 0;

  constructor(startMs: number) {
    this.#startMs = startMs;
  }

  noteFrame(delayMs: number): void {
    this.#frames++;
    this.#delaySumMs += delayMs;
    this.#delayMaxMs = Math.max(this.#delayMaxMs, delayMs);
  }

  /** `packets` is a running total, which may have been reset. */
  closeWindow(packets: number, nowMs: number): void {
    const seconds = (nowMs - this.#startMs) / 1000;
    this.rates = {
      packetRate: Math.round((packets < this.#packetsBefore ? packets : packets - this.#packetsBefore) / seconds),
      frameRate: rounded(this.#frames / seconds),
      delayMs:
        this.#frames === 0 ? null : { mean: rounded(this.#delaySumMs / this.#frames), max: rounded(this.#delayMaxMs) },
    };
    this.#startMs = nowMs;
    this.#packetsBefore = packets;
    this.#frames = this.#delaySumMs = this.#delayMaxMs = 0;
  }
}
