import { FIRST_RELEASE } from '../support/release.js';
import { bareSocketRun, bridgeRun, cpuVersus, limitRun, releaseRun } from '../support/rigs.js';

export const title =
  '1,024 sACN universes to levels with each reader, against the first release and programs that only copy them';

export async function measure({ brief }) {
  const load = { universes: 1024, seconds: brief ? 1 : 3 };
  const [batched, fallback] = [await bridgeRun(load), await bridgeRun({ ...load, reader: 'dgram' })];
  return [
    ...cpuVersus(undefined, 'Batched reader', batched, 'the C limit', await limitRun(load)),
    ...cpuVersus(1, 'Fallback reader', fallback, 'release 0.1.0', await releaseRun(FIRST_RELEASE, load)),
    ...cpuVersus(undefined, 'Fallback reader', fallback, 'bare node:dgram', await bareSocketRun(load)),
  ];
}
