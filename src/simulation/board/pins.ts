import { InputError } from '../../common/errors.js';
import { formatRanges } from '../../common/ranges.js';
import {
  busOf,
  chipOf,
  fullBoard,
  signalsOf,
  stepsInSubframe,
  type Bus,
  type WiredPanel,
} from '../../drive/chips/bus.js';
import { driverFor } from '../../drive/driver.js';
import { rowBytes } from '../../drive/scheme.js';
import type { ChipName, Panel } from '../../model/panel.js';
import { panelOf } from '../../stream/descriptor.js';
import { readDescriptor } from '../../stream/read-descriptor.js';
import { Flag, Kind, type StreamRecord } from '../../stream/record.js';
import { RecordIntake } from './intake.js';
import { bytesPerModule, ModuleRecord, schemeOf } from './module-record.js';

const SUBFRAMES = 256;

/** One pass of a board's bus through its subframes. */
export interface PinCycle {
  readonly tick: number;
  readonly periodUs: number;
  readonly bus: Bus;
  /** Little-endian, each `sampleBytes` long. */
  readonly samples: Buffer;
}

export const sampleBytes = (bus: Bus): number => Math.ceil(signalsOf(bus).length / 8);

function refuseWithoutPins(scheme: string): void {
  if (scheme !== 'pwm')
    throw new InputError(`Pins are the bus of a pwm module's driver chips, and this wall's scheme is ${scheme}.`);
}

/** For a stream that has no descriptor. */
const plainWiring = ({ width, height, layers }: StreamRecord): WiredPanel => ({
  width,
  height,
  layers: Array.from({ length: layers }, () => ({ colour: '' })),
  pins: { m: 1, lowestOutput: 'd3', chain: [] },
});

/** The samples of one cycle, from each module's drive payload. A module without one is at 0 V. */
function samplesOf(bus: Bus, panel: WiredPanel, payloads: readonly (Uint8Array | undefined)[]): Buffer {
  const { chip, dataLines, clocks, steps, places } = bus;
  const { width, height } = panel;
  const [layers, perRow, size] = [panel.layers.length, rowBytes(width, 1), sampleBytes(bus)];
  const tied = ((1 << chip.tiedHigh.length) - 1) << chip.controls.length;
  const samples = Buffer.alloc(SUBFRAMES * stepsInSubframe(bus) * size);
  const data = new Uint16Array(clocks);
  let end = 0;
  const put = (controls: number, lines = 0): void => {
    end = samples.writeUIntLE(((controls | tied) << dataLines) | lines, end, size);
  };
  for (let subframe = 0; subframe < SUBFRAMES; subframe++) {
    data.fill(0);
    let level = 0;
    for (const payload of payloads) {
      for (let pixel = 0; pixel < width * height; pixel++) {
        const [row, column] = [Math.floor(pixel / width), pixel % width];
        for (let layer = 0; layer < layers; layer++) {
          const byte = payload?.[((subframe * layers + layer) * height + row) * perRow + (column >> 3)] ?? 0;
          const place = places[level++]!;
          if (byte & (0x80 >> (column & 7))) data[Math.floor(place / dataLines)]! |= 1 << (place % dataLines);
        }
      }
    }
    for (const lines of data) {
      put(steps.present, lines);
      put(steps.shift, lines);
    }
    put(steps.latch);
    put(steps.rest);
  }
  return samples;
}

/** Turns a stream into samples of one board's bus: a cycle for each change of its levels, and no resets. */
export class PinSampler {
  readonly #intake: RecordIntake;
  readonly #driver: ChipName | undefined;
  #addresses: readonly number[] | undefined;
  readonly #panels = new Map<number, Panel>();
  readonly #planes = new Map<number, Uint8Array>();
  /** A change that waits for the end of its tick. */
  #changed: { tick: number; periodUs: number; panel: WiredPanel } | undefined;
  #cycles: PinCycle[] = [];

  /** By default the modules are a full board from the lowest address, and the driver is their panel's. */
  constructor(modules?: number | readonly number[], driver?: ChipName) {
    this.#addresses = typeof modules === 'number' ? [modules] : modules;
    this.#driver = driver;
    this.#intake = new RecordIntake({
      record: (record) => {
        if (record.tick !== this.#changed?.tick || record.kind === Kind.descriptor) this.#endTick();
        if (record.kind === Kind.descriptor) this.#describe(record);
        else this.#sample(record);
        if (record.flags & Flag.showNow) this.#endTick();
      },
    });
  }

  /** The samples of each cycle that these bytes complete. Throws an InputError if the modules cannot have pins. */
  push(streamBytes: Uint8Array): Uint8Array[] {
    return this.cycles(streamBytes).map(({ samples }) => samples);
  }

  /** As `push`, with each cycle's timing. Without bytes, it is the end of the stream. */
  cycles(streamBytes?: Uint8Array): PinCycle[] {
    this.#cycles = [];
    if (streamBytes) {
      this.#intake.push(streamBytes);
    } else {
      this.#intake.flush();
      this.#endTick();
    }
    return this.#cycles;
  }

  #firstBoard(rising: readonly number[], panel: WiredPanel): number[] {
    return rising.slice(0, fullBoard(panel, chipOf(panel, this.#driver)));
  }

  #describe({ payload }: StreamRecord): void {
    const descriptor = readDescriptor(payload);
    if (!descriptor) return;
    refuseWithoutPins(descriptor.panel.scheme);
    const panels = new Map(descriptor.modules.map((module) => [module.address, panelOf(descriptor, module)]));
    const described = [...panels.keys()].sort((a, b) => a - b);
    if (described.length === 0) return;
    for (const address of (this.#addresses ??= this.#firstBoard(described, panels.get(described[0]!)!))) {
      const panel = panels.get(address) ?? this.#panels.get(address);
      if (!panel)
        throw new InputError(
          `There is no module ${address} to take pins from. The modules are ${formatRanges(described)}.`,
        );
      this.#panels.set(address, panel);
    }
  }

  #sample(record: StreamRecord): void {
    const bytes = bytesPerModule(record);
    if (bytes === undefined || record.flags & Flag.upkeep) return;
    const { tick, periodUs, width, height, layers, address: first, count } = record;
    const addresses = (this.#addresses ??= this.#firstBoard(
      Array.from({ length: count }, (_, index) => first + index),
      plainWiring(record),
    ));
    const panel = this.#panels.get(addresses[0]!) ?? plainWiring(record);
    if (this.#panels.size === 0) refuseWithoutPins(schemeOf(record)!);
    const isOfPanel = panel.width === width && panel.height === height && panel.layers.length === layers;
    if (schemeOf(record) !== 'pwm' || !isOfPanel) return;

    for (const address of addresses.filter((each) => each >= first && each < first + count)) {
      const at = (address - first) * bytes;
      const planes = this.#planesOf(record, record.payload.subarray(at, at + bytes), this.#panels.get(address));
      const before = this.#planes.get(address);
      if (!planes || (before && Buffer.compare(planes, before) === 0)) continue;
      this.#planes.set(address, planes);
      this.#changed = { tick, periodUs, panel };
    }
  }

  #endTick(): void {
    if (!this.#changed) return;
    const { panel, ...timing } = this.#changed;
    this.#changed = undefined;
    const payloads = this.#addresses!.map((address) => this.#planes.get(address));
    const bus = busOf(panel, chipOf(panel, this.#driver), payloads.length);
    this.#cycles.push({ ...timing, bus, samples: samplesOf(bus, panel, payloads) });
  }

  /** Levels become planes as the board would make them, which needs the panel. */
  #planesOf(record: StreamRecord, payload: Uint8Array, panel: Panel | undefined): Uint8Array | undefined {
    if (record.kind === Kind.drive) return new Uint8Array(payload);
    if (!panel) return undefined;
    const driver = driverFor(panel);
    const planes = new Uint8Array(driver.moduleBytes);
    driver.encode(new ModuleRecord(record, payload).levels(panel)!, 0, planes, 0);
    return planes;
  }
}
