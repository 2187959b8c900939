import { mean, type Goal } from './curves.js';

/** The L* of each grey from black to white, and how far the greys are from where they should be. */
export interface Greys {
  readonly lightness: readonly number[];
  /** In L* for one layer, and in CIEDE2000 for a whole stack. */
  readonly meanError: number;
  readonly worstError: number;
}

export function summarised(lightness: readonly number[], errors: readonly number[]): Greys {
  return { lightness, meanError: mean(errors), worstError: Math.max(...errors) };
}

/** About half of the least difference in L* that an eye notices. */
const UNSEEN = 0.5;

/** The last level, or frame, that cannot be told from the first. */
export function deadZoneOf(curve: readonly number[], goal: Goal): number {
  const start = goal.lightnessOf(curve[0]!);
  return curve.findLastIndex((light) => Math.abs(goal.lightnessOf(light) - start) < UNSEEN);
}
