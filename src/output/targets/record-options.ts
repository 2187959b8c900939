import { getOrAdd } from '../../common/maps.js';
import { boardAddresses, type OutputSettings, type Wall } from '../../model/wall.js';
import type { OutputModule, RecordForm } from '../../stream/module-records.js';
import { dmxPositions } from './dmx-layout.js';
import { kindOf } from './kinds.js';

export interface RecordOptions extends Omit<RecordForm, 'holdMs'> {
  /** The addresses on this output, rising; all of the wall's by default. */
  readonly addresses?: readonly number[];
  /** For each of `addresses`, its address in records; the same by default. */
  readonly boardAddresses?: readonly number[];
  readonly maxRecordBytes?: number;
  /** For lossy links: the descriptor is repeated, and so is each blank. */
  readonly repeatDescriptor?: boolean;
}

/** How records are made for an output. Pins are made from drive records. */
export function recordOptions(settings: OutputSettings): RecordOptions {
  const { target, addresses } = settings;
  const { isDmx, isLossy, maxRecordBytes } = kindOf(target);
  return {
    addresses,
    boardAddresses: isDmx ? dmxPositions(settings) : boardAddresses(settings),
    format: target.format === 'levels' ? 'levels' : 'drive',
    lut: target.lut,
    maxRecordBytes,
    repeatDescriptor: isLossy,
  };
}

const positionsByWall = new WeakMap<Wall['modules'], Map<number, number>>();

/** Each address's position in the wall. It is made once, so that a wall's many outputs do not each go through it. */
function positionsOf({ modules }: Wall): ReadonlyMap<number, number> {
  return getOrAdd(positionsByWall, modules, () => new Map(modules.map(({ address }, index) => [address, index])));
}

export function outputModules(wall: Wall, { addresses, boardAddresses, format, lut }: RecordOptions): OutputModule[] {
  const form = { format, lut, holdMs: wall.holdMs };
  const positions = positionsOf(wall);
  return (addresses ?? [...positions.keys()]).flatMap((address, at) => {
    const index = positions.get(address);
    if (index === undefined) return [];
    return { index, address, boardAddress: boardAddresses?.[at] ?? address, panel: wall.modules[index]!.panel, form };
  });
}
