import { percentile } from '../support/processes.js';
import { bareSocketRun, bridgeRun, cpuVersus, limitRun, releaseRun } from '../support/rigs.js';

export const title =
  '1,024 sACN universes to levels with each reader, against the first release and programs that only copy them';

export async function measure({ quick }) {
  const load = { universes: 1024, seconds: quick ? 1 : 3 };
  // The host's speed drifts, so the two take turns, and each counts by its median.
  const pairs = [];
  while (pairs.length < (quick ? 1 : 3)) pairs.push([await bridgeRun(load), await bareSocketRun(load)]);
  const [batched, bare] = [0, 1].map((side) => ({
    microsecondsPerPacket: percentile(
      pairs.map((pair) => pair[side].microsecondsPerPacket),
      0.5,
    ),
  }));
  const fallback = await bridgeRun({ ...load, reader: 'dgram' });
  const release = await releaseRun(load);
  return [
    ...cpuVersus(0.7, 'Batched reader', batched, 'bare node:dgram', bare),
    ...cpuVersus(undefined, 'Batched reader', batched, 'the C limit', await limitRun(load)),
    ...cpuVersus(1, 'Fallback reader', fallback, 'release 0.1.0', release),
    ...cpuVersus(undefined, 'Fallback reader', fallback, 'bare node:dgram', bare),
  ];
}
