import { driverFor } from '../drive/driver.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import type { Wall } from '../model/wall.js';
import { describeWall } from './descriptor.js';
import { planeCrcFor } from './plane-crc.js';
import { Flag, Kind, type RecordContent } from './record.js';
import type { RecordWriter } from './writer.js';

export interface RecordForm {
  readonly format: 'drive' | 'levels';
  /** False marks the records as holding values from before the LUT. */
  readonly lut: boolean;
  readonly holdMs: number;
}

/** What a record needs to know of a module. `boardAddress` is the address that its board knows it by. */
export interface AddressedModule {
  readonly boardAddress: number;
  readonly panel: Panel;
  readonly form: RecordForm;
}

export interface OutputModule extends AddressedModule {
  /** Its position in the wall, and its address there. */
  readonly index: number;
  readonly address: number;
}

export function moduleBytes({ panel, form }: AddressedModule): number {
  return form.format === 'drive' ? driverFor(panel).moduleBytes : levelsPerModule(panel);
}

export function contentOf(
  { boardAddress, panel, form }: AddressedModule,
  count: number,
  tick: number,
  flags: number,
): RecordContent {
  const { shape, subframes, periodUs, schemeNumber } = driverFor(panel);
  const isDrive = form.format === 'drive';
  return {
    kind: isDrive ? Kind.drive : Kind.levels,
    flags: flags | (form.lut ? 0 : Flag.beforeLut),
    bits: isDrive ? shape.bits : 8,
    tick,
    address: boardAddress,
    count,
    width: shape.width,
    height: shape.height,
    subframes: isDrive ? subframes : 1,
    layers: shape.layers,
    scheme: schemeNumber,
    periodUs,
    holdMs: form.holdMs,
  };
}

/** Adds one record for the modules from `first` on, whose `levels` lie end to end. */
export function addModules(
  writer: RecordWriter,
  first: AddressedModule,
  levels: Uint8Array,
  tick: number,
  flags = 0,
): void {
  const levelBytes = levelsPerModule(first.panel);
  const count = levels.length / levelBytes;
  const content = contentOf(first, count, tick, flags);
  if (first.form.format === 'levels') {
    writer.add(content, levels.length, (out, at) => out.set(levels, at));
    return;
  }
  const { encode, moduleBytes: stride } = driverFor(first.panel);
  const fill = (out: Uint8Array, at: number): void => {
    for (let module = 0; module < count; module++) encode(levels, module * levelBytes, out, at + module * stride);
  };
  writer.add(content, count * stride, fill, planeCrcFor(first.panel)?.(levels, count));
}

/** The payload of the descriptor record of an output that carries `members`. */
export function descriptorPayload(wall: Wall, members: readonly OutputModule[]): Buffer {
  const modules = members.map(({ index, boardAddress }) => ({ ...wall.modules[index]!, address: boardAddress }));
  return Buffer.from(JSON.stringify(describeWall(wall, modules)));
}
