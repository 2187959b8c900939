import { grouped } from '../../common/maps.js';
import type { Reading } from '../reading.js';

/** This many steps in one direction are a sweep, and not rows that are out of order. */
const LEAST_STEPS = 4;

/** The readings of the sweeps whose volts rise, for a `direction` of 1, or fall, for -1. Each one's first is left out. */
function sweeping(own: readonly Reading[], direction: 1 | -1): Reading[] {
  const runs: Reading[][] = [[]];
  for (const [at, reading] of own.slice(1).entries()) {
    const step = direction * (reading.supply!.volts - own[at]!.supply!.volts);
    if (step < 0) runs.push([]);
    else if (step > 0 || runs.at(-1)!.length > 0) runs.at(-1)!.push(reading);
  }
  return runs.filter((run) => new Set(run.map(({ supply }) => supply!.volts)).size >= LEAST_STEPS).flat();
}

/** Where a supply was swept both up and down, the readings on the way down. At 0 V the two ways agree. */
export function onTheWayDown(readings: readonly Reading[]): Set<Reading> {
  const series = [...grouped(readings, ({ module, layer }) => `${module ?? ''} ${layer}`).values()];
  const falling = series.flatMap((own) => (sweeping(own, 1).length > 0 ? sweeping(own, -1) : []));
  return new Set(falling.filter(({ supply }) => supply!.volts > 0));
}
