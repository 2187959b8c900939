import type { Placement } from '../../model/wall.js';
import { findOverlaps, type Size } from '../../wall/geometry.js';

export const NOT_JOINED = {
  apart: 'It shows none of the modules that are placed already. Take it again with some of those in it.',
  disagrees: 'It does not agree with the modules that are placed already.',
} as const;

/**
 * Adds a photo's modules to those that are known, which stay where they are. Every module that is in both must agree,
 * in its turn and in its place beside the others.
 */
export function join(
  panel: Size,
  known: readonly Placement[],
  found: readonly Placement[],
): Placement[] | keyof typeof NOT_JOINED {
  if (known.length === 0) return [...found];
  const byAddress = new Map(known.map((module) => [module.address, module]));
  const anchor = found.find(({ address }) => byAddress.has(address));
  if (!anchor) return 'apart';
  const { x, y } = byAddress.get(anchor.address)!;
  const moved = found.map((module) => ({ ...module, x: module.x + x - anchor.x, y: module.y + y - anchor.y }));
  const agrees = (module: Placement): boolean => {
    const before = byAddress.get(module.address) ?? module;
    return (['x', 'y', 'rotate', 'flip'] as const).every((key) => before[key] === module[key]);
  };
  const all = [...known, ...moved.filter(({ address }) => !byAddress.has(address))];
  return moved.every(agrees) && findOverlaps(all, panel).length === 0 ? all : 'disagrees';
}
