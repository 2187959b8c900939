import { InputError } from '../../common/errors.js';
import { formatRanges } from '../../common/ranges.js';
import { driverFor } from '../../drive/driver.js';
import { planeBytes, type PlaneShape } from '../../drive/planes.js';
import { rowBytes } from '../../drive/scheme.js';
import type { Panel, PinWiring } from '../../model/panel.js';
import { panelOf } from '../../stream/descriptor.js';
import { readDescriptor } from '../../stream/read-descriptor.js';
import { Flag, Kind, type StreamRecord } from '../../stream/record.js';
import { RecordIntake } from './intake.js';
import { bytesPerModule, ModuleRecord, schemeOf } from './module-record.js';

/** The signal on each bit of a sample, from bit 0. */
export const PIN_NAMES = ['D0', 'D1', 'D2', 'D3', 'CL2', 'CL1', 'M', 'DISPOFF'] as const;

const [CL2, CL1, M, DISPOFF] = [0x10, 0x20, 0x40, 0x80];
const CHIP_OUTPUTS = 80;
const NIBBLES = CHIP_OUTPUTS / 4;
const DEFAULT_WIRING = { m: 1, lowestOutput: 'd3', chain: [] } as const;

/** One pass of a module's bus through its subframes. */
export interface PinCycle {
  readonly tick: number;
  readonly periodUs: number;
  readonly samples: Uint8Array;
}

export function refuseWithoutPins(scheme: string, { width, height }: { width: number; height: number }): void {
  if (scheme !== 'pwm')
    throw new InputError(`Pins are the bus of the HD66204 in a pwm module, and this wall's scheme is ${scheme}.`);
  if (width * height > CHIP_OUTPUTS)
    throw new InputError(`An HD66204 has ${CHIP_OUTPUTS} outputs, too few for a ${width}x${height} module's pins.`);
}

/** The samples of one cycle, from one module's drive payload. `chain` has the layers in the order that they are clocked. */
function samplesOf(shape: PlaneShape, payload: Uint8Array, wiring: PinWiring, chain: readonly number[]): Uint8Array {
  const { width, height } = shape;
  const [stride, perRow] = [planeBytes(shape), rowBytes(width, 1)];
  const perSubframe = chain.length * NIBBLES * 2 + 2;
  const samples = new Uint8Array((payload.length / stride) * perSubframe).fill(DISPOFF | (wiring.m ? M : 0));
  for (let from = 0, first = 0; from < payload.length; from += stride, first += perSubframe) {
    for (const [chip, layer] of chain.entries()) {
      for (let pixel = 0; pixel < width * height; pixel++) {
        const column = pixel % width;
        const byte = payload[from + (layer * height + Math.floor(pixel / width)) * perRow + (column >> 3)]!;
        if ((byte & (0x80 >> (column & 7))) === 0) continue;
        const output = (wiring.outputs?.[pixel] ?? pixel + 1) - 1;
        const line = wiring.lowestOutput === 'd3' ? 8 >> (output & 3) : 1 << (output & 3);
        const at = first + (chip * NIBBLES + (output >> 2)) * 2;
        samples[at + 1] = samples[at]! |= line;
      }
    }
    for (let at = first; at < first + perSubframe - 2; at += 2) samples[at]! |= CL2;
    samples[first + perSubframe - 2]! |= CL1;
  }
  return samples;
}

/** Turns a stream into samples of one module's HD66204 bus: a cycle for each change of its levels, and no resets. */
export class PinSampler {
  readonly #intake: RecordIntake;
  #address: number | undefined;
  #panel: Panel | undefined;
  #planes: Uint8Array | undefined;
  #cycles: PinCycle[] = [];

  /** The lowest address is the default. */
  constructor(address?: number) {
    this.#address = address;
    this.#intake = new RecordIntake({
      record: (record) => (record.kind === Kind.descriptor ? this.#describe(record) : this.#sample(record)),
    });
  }

  /** The samples of each cycle that these bytes complete. Throws an InputError if the module cannot have pins. */
  push(streamBytes: Uint8Array): Uint8Array[] {
    return this.cycles(streamBytes).map(({ samples }) => samples);
  }

  /** As `push`, with each cycle's timing. Without bytes, it is the end of the stream. */
  cycles(streamBytes?: Uint8Array): PinCycle[] {
    this.#cycles = [];
    if (streamBytes) this.#intake.push(streamBytes);
    else this.#intake.flush();
    return this.#cycles;
  }

  #describe({ payload }: StreamRecord): void {
    const descriptor = readDescriptor(payload);
    if (!descriptor) return;
    refuseWithoutPins(descriptor.panel.scheme, descriptor.panel);
    const addresses = descriptor.modules.map(({ address }) => address);
    const address = (this.#address ??= Math.min(...addresses));
    const module = descriptor.modules[addresses.indexOf(address)];
    if (module) this.#panel = panelOf(descriptor, module);
    else if (!this.#panel)
      throw new InputError(
        `There is no module ${address} to take pins from. The modules are ${formatRanges(addresses)}.`,
      );
  }

  #sample(record: StreamRecord): void {
    const bytes = bytesPerModule(record);
    if (bytes === undefined || record.flags & Flag.upkeep) return;
    const index = (this.#address ??= record.address) - record.address;
    if (index < 0 || index >= record.count) return;
    const panel = this.#panel;
    const { tick, periodUs, width, height, layers } = record;
    if (!panel) refuseWithoutPins(schemeOf(record)!, record);
    else if (
      schemeOf(record) !== 'pwm' ||
      panel.width !== width ||
      panel.height !== height ||
      panel.layers.length !== layers
    )
      return;

    const planes = this.#planesOf(record, record.payload.subarray(index * bytes, (index + 1) * bytes));
    if (!planes || (this.#planes && Buffer.compare(planes, this.#planes) === 0)) return;
    this.#planes = planes;
    const wiring = panel?.pins ?? DEFAULT_WIRING;
    const place = (layer: number): number =>
      wiring.chain.findIndex((colour) => colour === panel?.layers[layer]!.colour);
    const chain = Array.from({ length: layers }, (_, layer) => layer).sort((a, b) => place(a) - place(b));
    this.#cycles.push({
      tick,
      periodUs,
      samples: samplesOf({ width, height, layers, bits: 1 }, planes, wiring, chain),
    });
  }

  /** Levels become planes as the board would make them, which needs the panel. */
  #planesOf(record: StreamRecord, payload: Uint8Array): Uint8Array | undefined {
    if (record.kind === Kind.drive) return new Uint8Array(payload);
    if (!this.#panel) return undefined;
    const driver = driverFor(this.#panel);
    const planes = new Uint8Array(driver.moduleBytes);
    driver.encode(new ModuleRecord(record, payload).levels(this.#panel)!, 0, planes, 0);
    return planes;
  }
}
