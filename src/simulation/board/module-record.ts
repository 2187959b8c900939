import { getOrAdd } from '../../common/maps.js';
import { levelTable } from '../../colour/lut.js';
import { driverFor, SCHEMES } from '../../drive/driver.js';
import { planeBytes } from '../../drive/planes.js';
import { isEpaper, SCHEME_NAMES, type Panel, type SchemeName } from '../../model/panel.js';
import { Flag, Kind, type RecordContent, type RecordHeader } from '../../stream/record.js';
import { pamPwmLevels, epaperLevels, pwmLevels } from './decode.js';

const FIXED_SUBFRAMES: Partial<Record<SchemeName, number>> = { pwm: 256, 'pam-pwm': 2 };
const lutsByPanel = new WeakMap<Panel, Uint8Array>();

export function schemeOf({ scheme }: Pick<RecordContent, 'scheme'>): SchemeName | undefined {
  return SCHEME_NAMES.find((name) => SCHEMES[name].number === scheme);
}

/** The bytes of each module in a levels or drive record; undefined if its header does not agree with itself. */
export function bytesPerModule(record: RecordHeader): number | undefined {
  const scheme = schemeOf(record);
  if (!scheme || record.layers > (isEpaper(scheme) ? 1 : 3)) return undefined;
  if (scheme === 'epd-factory' && record.kind !== Kind.levels) return undefined;
  const [bits, subframes] =
    record.kind === Kind.levels ? [8, 1] : [SCHEMES[scheme].bits, FIXED_SUBFRAMES[scheme] ?? record.subframes];
  const bytes = planeBytes(record) * subframes;
  const isSound = record.bits === bits && record.subframes === subframes && bytes * record.count === record.length;
  return isSound && record.length > 0 && record.address + record.count <= 0x1_0000 ? bytes : undefined;
}

/** One module's part of a record. */
export class ModuleRecord {
  readonly header: RecordContent;
  readonly payload: Uint8Array;
  #levels: Uint8Array | undefined;
  #readWith: Panel | undefined;

  constructor(header: RecordContent, payload: Uint8Array) {
    this.header = header;
    this.payload = payload;
  }

  has(flag: number): boolean {
    return (this.header.flags & flag) !== 0;
  }

  /** Its drive levels. Undefined if they cannot be told without the panel, or do not fit it. */
  levels(panel: Panel | undefined): Uint8Array | undefined {
    if (!this.#levels || this.#readWith !== panel) [this.#levels, this.#readWith] = [this.#decode(panel), panel];
    return this.#levels;
  }

  #decode(panel: Panel | undefined): Uint8Array | undefined {
    const { header, payload } = this;
    if (header.kind === Kind.levels) {
      if (!this.has(Flag.beforeLut)) return payload.slice();
      if (!panel) return undefined;
      const luts = getOrAdd(lutsByPanel, panel, () => levelTable(panel, 'lut'));
      return Uint8Array.from(payload, (value, at) => luts[(at % header.layers) * 256 + value]!);
    }
    const scheme = schemeOf(header);
    if (scheme === 'pwm') return pwmLevels(header, payload);
    if (scheme === 'pam-pwm') return pamPwmLevels(header, payload);
    return panel && driverFor(panel).subframes === header.subframes ? epaperLevels(panel, payload) : undefined;
  }
}
