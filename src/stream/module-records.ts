import { levelsPerModule, type Panel } from '../model/panel.js';
import { driverFor } from '../drive/driver.js';
import { planeCrcFor } from './plane-crc.js';
import { Flag, Kind, type RecordContent } from './record.js';
import type { RecordWriter } from './writer.js';

export interface RecordForm {
  readonly format: 'drive' | 'levels';
  /** False marks the records as holding values from before the LUT. */
  readonly lut: boolean;
  readonly holdMs: number;
}

/** A module as one output's records name it. */
export interface Addressee {
  readonly wire: number;
  readonly panel: Panel;
  readonly form: RecordForm;
}

export interface Member extends Addressee {
  /** Its position in the wall, and its address there. */
  readonly index: number;
  readonly address: number;
}

export function moduleBytes({ panel, form }: Addressee): number {
  return form.format === 'drive' ? driverFor(panel).moduleBytes : levelsPerModule(panel);
}

export function contentOf({ wire, panel, form }: Addressee, count: number, tick: number, flags: number): RecordContent {
  const { shape, subframes, periodUs, schemeNumber } = driverFor(panel);
  const isDrive = form.format === 'drive';
  return {
    kind: isDrive ? Kind.drive : Kind.levels,
    flags: flags | (form.lut ? 0 : Flag.beforeLut),
    bits: isDrive ? shape.bits : 8,
    tick,
    address: wire,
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
export function addModules(writer: RecordWriter, first: Addressee, levels: Uint8Array, tick: number, flags = 0): void {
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
  writer.add(content, count * stride, fill, planeCrcFor(first.panel)?.(levels, 0, count));
}
