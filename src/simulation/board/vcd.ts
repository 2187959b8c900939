import { InputError } from '../../common/errors.js';
import { signalsOf, type Bus } from '../../drive/chips/bus.js';
import { sampleBytes, type PinCycle } from './pins.js';

const codeOf = (bit: number): string => String.fromCharCode(97 + bit);

/** Writes pin cycles end to end as a Value Change Dump (IEEE 1364), each spread evenly over its period. */
export class VcdWriter {
  /** Viewers hold a sample for each unit, so the unit is as coarse as the bus allows. */
  #unitNs = 0;
  #time = 0;
  #last: number | undefined;
  #chip: Bus['chip'] | undefined;

  get isEmpty(): boolean {
    return this.#last === undefined;
  }

  /** The text of one more cycle, with the file's heading before the first. */
  add({ periodUs, bus, samples }: PinCycle): string {
    if ((this.#chip ??= bus.chip) !== bus.chip)
      throw new InputError(`The stream changes from the ${this.#chip.title} to the ${bus.chip.title}. Give --driver.`);
    const [size, signals] = [sampleBytes(bus), signalsOf(bus).length];
    const count = samples.length / size;
    const sampleNs = (periodUs * 1000) / count;
    const lines = this.isEmpty ? this.#heading(sampleNs, bus) : [];
    const step = Math.max(1, sampleNs / this.#unitNs);
    for (let index = 0; index < count; index++) {
      const sample = samples.readUIntLE(index * size, size);
      const changed = this.#last === undefined ? -1 : sample ^ this.#last;
      if (changed !== 0) lines.push(`#${this.#time + Math.round(index * step)}`);
      for (let bit = 0; bit < signals; bit++)
        if ((changed >> bit) & 1) lines.push(`${(sample >> bit) & 1}${codeOf(bit)}`);
      this.#last = sample;
    }
    this.#time += Math.round(count * step);
    return `${lines.join('\n')}\n`;
  }

  /** The time at which the last sample ends. */
  finish(): string {
    return `#${this.#time}\n`;
  }

  #heading(sampleNs: number, bus: Bus): string[] {
    this.#unitNs = [100, 10].find((unit) => sampleNs >= unit * 10) ?? 1;
    return [
      '$version ewd-bridge $end',
      `$timescale ${this.#unitNs} ns $end`,
      `$scope module ${bus.chip.title.toLowerCase()} $end`,
      ...signalsOf(bus).map((name, bit) => `$var wire 1 ${codeOf(bit)} ${name} $end`),
      '$upscope $end',
      '$enddefinitions $end',
    ];
  }
}
