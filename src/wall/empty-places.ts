// An empty place is patched as a module is, and then set apart, so that nothing is driven there.
import type { Wall } from '../model/wall.js';

type Tables = Pick<Wall, 'modules' | 'slotOf'>;

/** The modules at these indexes, each with its slots. */
function gathered(picks: readonly (readonly [from: Tables, index: number])[], pixels: number): Tables {
  const slotOf = new Uint32Array(picks.length * pixels);
  for (const [at, [from, index]] of picks.entries())
    slotOf.set(from.slotOf.subarray(index * pixels, (index + 1) * pixels), at * pixels);
  return { modules: picks.map(([from, index]) => from.modules[index]!), slotOf };
}

const picksOf = (tables: Tables): (readonly [Tables, number])[] => tables.modules.map((_, index) => [tables, index]);

/** The wall as a desk is patched for it, with a module in every place. Its outputs stay as they are. */
export function withEveryPlace(wall: Wall): Wall {
  const { empty, ...rest } = wall;
  if (!empty) return wall;
  const picks = [...picksOf(wall), ...picksOf(empty)];
  picks.sort(([a, inA], [b, inB]) => a.modules[inA]!.address - b.modules[inB]!.address);
  return { ...rest, ...gathered(picks, wall.panel.width * wall.panel.height) };
}

/** The addresses of a wall's empty places. */
export const emptyAddresses = ({ empty }: Wall): Set<number> => new Set(empty?.modules.map(({ address }) => address));

/** The addresses of a wall's modules and empty places, rising. */
export const placeAddresses = ({ modules, empty }: Wall): number[] =>
  [...modules, ...(empty?.modules ?? [])].map(({ address }) => address).sort((a, b) => a - b);

/** Undoes `withEveryPlace`. No channel or universe changes. */
export function withPlacesEmptied(whole: Wall, addresses: ReadonlySet<number>): Wall {
  const isEmpty = ([, index]: readonly [Tables, number]): boolean => addresses.has(whole.modules[index]!.address);
  const picks = addresses.size === 0 ? [] : picksOf(whole);
  if (!picks.some(isEmpty)) return whole;
  const pixels = whole.panel.width * whole.panel.height;
  const filled = picks.filter((pick) => !isEmpty(pick));
  return { ...whole, ...gathered(filled, pixels), empty: gathered(picks.filter(isEmpty), pixels) };
}
