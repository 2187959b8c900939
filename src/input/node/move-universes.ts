import type { Notice } from '../../common/notice.js';
import { wireNumber } from '../../model/wall.js';
import type { ArtAddress } from '../../protocols/artnet.js';
import type { Merger } from '../desks/merger.js';
import type { Universe } from '../desks/sources.js';

export const READDRESS_IS_OFF = 'input.readdress is off in the wall profile';

/** Gives a page's universes the Art-Net numbers that an ArtAddress asks for, if it asks for any and may have them. */
export function moveUniverses(
  merger: Merger,
  page: readonly Universe[],
  { net, subNet, outputs }: ArtAddress,
  address: string,
): Notice | undefined {
  const wires = page.map(({ artnet, number }, port) => {
    const home = wireNumber(merger.wall.patch, 'artnet', number)!;
    const field = (byte: number, shift: number, mask: number): number =>
      (byte & 0x80 ? byte & mask : ((byte === 0 ? home : artnet!) >> shift) & mask) << shift;
    return field(net, 8, 0x7f) | field(subNet, 4, 0x0f) | field(outputs[port]!, 0, 0x0f);
  });
  if (wires.every((wire, port) => wire === page[port]!.artnet)) return undefined;
  const isTaken =
    new Set(wires).size < wires.length || wires.some((wire) => !page.includes(merger.find('artnet', wire) ?? page[0]!));
  if (!merger.wall.input.readdress || isTaken) {
    const why = merger.wall.input.readdress ? 'two universes would share a number' : READDRESS_IS_OFF;
    const message = `${address} asked to move the Art-Net universes, but ${why}.`;
    return { level: 'warning', event: 'readdress-refused', message };
  }
  const before = page.map(({ artnet }) => artnet!);
  for (const [port, universe] of page.entries()) universe.artnet = wires[port];
  merger.indexWires();
  const message = `${address} moved universes ${before.join(', ')} to Art-Net ${wires.join(', ')}, until the next start or reload.`;
  return { level: 'info', event: 'readdressed', message };
}

/** Runs a repatch that keeps the same universes, and keeps what ArtAddress has set on them. */
export function keepingProgram(merger: Merger, repatch: () => void, nowMs: number): void {
  const programs = merger.universes.map(({ artnet, merge }) => ({ artnet, merge }));
  repatch();
  for (const [index, universe] of merger.universes.entries()) {
    const { artnet, merge } = programs[index]!;
    universe.artnet = artnet;
    if (universe.merge === merge) continue;
    universe.merge = merge;
    merger.merge(universe, nowMs);
  }
  merger.indexWires();
}
