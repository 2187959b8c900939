// What a desk finds by RDM: each module of the `modules` layout, and the control fixture.
import { crc32 } from 'node:zlib';
import { CONTROL_ADDRESS, CONTROL_CHANNELS, CONTROL_FOOTPRINT, type ControlKey } from '../../model/control.js';
import type { Module, Wall } from '../../model/wall.js';
import { MANUFACTURER_ID } from '../../protocols/artnet-replies.js';

export interface RdmDevice extends Pick<Module, 'address' | 'universe' | 'channel' | 'label'> {
  /** What the log calls it. */
  readonly name: string;
  readonly defaultLabel: string;
  readonly model: string;
  readonly modelId: number;
  readonly personality: string;
  readonly footprint: number;
  /** What each channel does, where a desk can be told. */
  readonly slots?: readonly { readonly name: string; readonly labelId: number; readonly rest: number }[];
}

/** E1.20's slot labels: intensity, subtractive cyan, magenta and yellow, gobo wheel, fixture speed and undefined. */
const SLOT_LABELS: Readonly<Record<ControlKey, number>> = {
  ...{ dimmer: 0x0001, cyan: 0x0202, magenta: 0x0204, yellow: 0x0203 },
  ...{ clip: 0x0301, speed: 0x0503, fade: 0xffff, mix: 0xffff },
};

/** The same on every run: half of it comes from the wall's name, and half is the module's address. */
export function moduleUid(wall: Wall, address: number): number {
  // Modules may have every address, so the control fixture takes the next number for the name.
  const [ofName, low] = address === CONTROL_ADDRESS ? [crc32(wall.name) + 1, 0xffff] : [crc32(wall.name), address];
  return MANUFACTURER_ID * 2 ** 32 + (ofName % 0xffff) * 2 ** 16 + low;
}

export const hasRdm = ({ patch }: Wall): boolean => patch.layout === 'modules' || patch.control !== undefined;

/** All of them, or those on one universe, by its number in the profile. */
export function rdmDevices({ patch, modules, channelsPerPixel }: Wall, only?: number): RdmDevice[] {
  const isWanted = ({ universe }: { readonly universe: number }): boolean => universe === (only ?? universe);
  const devices = (patch.layout === 'modules' ? modules.filter(isWanted) : []).map(
    ({ address, universe, channel, label, width, height, panel }): RdmDevice => ({
      ...{ address, universe, channel, label, name: `module ${address}`, defaultLabel: `Module ${address}` },
      ...{ model: panel.name, modelId: 1, personality: `${width}x${height} ${patch.mode}` },
      footprint: width * height * channelsPerPixel,
    }),
  );
  if (patch.control && isWanted(patch.control)) {
    devices.push({
      ...{ ...patch.control, address: CONTROL_ADDRESS, name: 'the control fixture', defaultLabel: 'Wall control' },
      ...{ model: 'Wall control', modelId: 2, personality: 'Control', footprint: CONTROL_FOOTPRINT },
      slots: CONTROL_CHANNELS.map(({ key, name, rest }) => ({ name, rest, labelId: SLOT_LABELS[key] })),
    });
  }
  return devices;
}

/** A wall whose devices have these labels, by address. */
export function relabelled(wall: Wall, labels: ReadonlyMap<number, string>): Wall {
  const { patch, modules } = wall;
  const relabel = <Device extends object>(device: Device, address: number): Device =>
    labels.has(address) ? { ...device, label: labels.get(address) } : device;
  return {
    ...wall,
    modules: modules.map((module) => relabel(module, module.address)),
    patch: patch.control ? { ...patch, control: relabel(patch.control, CONTROL_ADDRESS) } : patch,
  };
}
