import type { OutputSettings } from '../../model/wall.js';
import { isDmx } from './kinds.js';

/** An output sends nothing to an empty place, but still counts it, so that the modules after it keep their numbers. */
export function skipEmptyPlaces(output: OutputSettings, empty: ReadonlySet<number>): OutputSettings {
  const addresses = output.addresses.filter((address) => !empty.has(address));
  if (addresses.length === output.addresses.length) return output;
  const firstAddress = output.firstAddress ?? (isDmx(output.target) ? 0 : undefined);
  return { ...output, addresses, firstAddress, counted: output.addresses };
}
