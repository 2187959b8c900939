import { PIN_NAMES, type PinCycle } from './pins.js';

const codeOf = (bit: number): string => String.fromCharCode(97 + bit);

/** Writes pin cycles end to end as a Value Change Dump (IEEE 1364), each spread evenly over its period. */
export class VcdWriter {
  /** Viewers hold a sample for each unit, so the unit is as coarse as the bus allows. */
  #unitNs = 0;
  #time = 0;
  #last: number | undefined;

  get isEmpty(): boolean {
    return this.#last === undefined;
  }

  /** The text of one more cycle, with the file's heading before the first. */
  add({ periodUs, samples }: PinCycle): string {
    const sampleNs = (periodUs * 1000) / samples.length;
    const lines = this.isEmpty ? this.#heading(sampleNs) : [];
    const step = Math.max(1, sampleNs / this.#unitNs);
    for (const [index, sample] of samples.entries()) {
      const changed = this.#last === undefined ? 0xff : sample ^ this.#last;
      if (changed !== 0) lines.push(`#${this.#time + Math.round(index * step)}`);
      for (let bit = 0; bit < 8; bit++) if ((changed >> bit) & 1) lines.push(`${(sample >> bit) & 1}${codeOf(bit)}`);
      this.#last = sample;
    }
    this.#time += Math.round(samples.length * step);
    return `${lines.join('\n')}\n`;
  }

  /** The time at which the last sample ends. */
  finish(): string {
    return `#${this.#time}\n`;
  }

  #heading(sampleNs: number): string[] {
    this.#unitNs = [100, 10].find((unit) => sampleNs >= unit * 10) ?? 1;
    return [
      '$version ewd-bridge $end',
      `$timescale ${this.#unitNs} ns $end`,
      '$scope module hd66204 $end',
      ...PIN_NAMES.map((name, bit) => `$var wire 1 ${codeOf(bit)} ${name} $end`),
      '$upscope $end',
      '$enddefinitions $end',
    ];
  }
}
