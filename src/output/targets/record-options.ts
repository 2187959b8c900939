import { boardAddresses, type OutputSettings, type Wall } from '../../model/wall.js';
import type { Member, RecordForm } from '../../stream/module-records.js';
import { MAX_DATAGRAM_BYTES } from '../../stream/record.js';
import { dmxPlaces } from './dmx-layout.js';

export interface RecordOptions extends Omit<RecordForm, 'holdMs'> {
  /** The addresses on this output, rising; all of the wall's by default. */
  readonly addresses?: readonly number[];
  /** For each of `addresses`, its number in records; the same by default. */
  readonly wires?: readonly number[];
  readonly maxRecordBytes?: number;
  /** For lines on which a board can join unseen, and records can be lost unseen. */
  readonly repeatDescriptor?: boolean;
}

/** How records are made for an output. Pins are made from drive records. */
export function recordOptions(settings: OutputSettings): RecordOptions {
  const { target, addresses } = settings;
  const isDmx = ['dmx', 'artnet', 'sacn'].includes(target.kind);
  return {
    addresses,
    wires: isDmx ? dmxPlaces(settings) : boardAddresses(settings),
    format: target.format === 'levels' ? 'levels' : 'drive',
    lut: target.lut,
    maxRecordBytes: target.kind === 'udp' ? MAX_DATAGRAM_BYTES : undefined,
    repeatDescriptor: target.kind === 'udp' || target.kind === 'serial',
  };
}

const positionsByWall = new WeakMap<Wall['modules'], Map<number, number>>();

/** Each address's position in the wall. It is made once, so that a wall's many outputs do not each go through it. */
export function positionsOf({ modules }: Wall): ReadonlyMap<number, number> {
  if (!positionsByWall.has(modules))
    positionsByWall.set(modules, new Map(modules.map(({ address }, index) => [address, index])));
  return positionsByWall.get(modules)!;
}

export function membersOf(wall: Wall, { addresses, wires, format, lut }: RecordOptions): Member[] {
  const form = { format, lut, holdMs: wall.holdMs };
  const positions = positionsOf(wall);
  return (addresses ?? [...positions.keys()]).flatMap((address, at) => {
    const index = positions.get(address);
    if (index === undefined) return [];
    return { index, address, wire: wires?.[at] ?? address, panel: wall.modules[index]!.panel, form };
  });
}
