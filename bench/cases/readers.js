import { bareSocketRun, bridgeRun, cpuVersus, limitRun } from '../support/rigs.js';

export const title = '1,024 sACN universes to levels with each reader, against programs that only copy them';

/** The best that release 0.1.0, which had no other reader, did against a bare socket. */
const RELEASE_RATIO = 1.45;

export async function measure({ quick }) {
  const load = { universes: 1024, seconds: quick ? 1 : 3 };
  const batched = await bridgeRun(load);
  const bare = await bareSocketRun(load);
  const fallback = await bridgeRun({ ...load, reader: 'dgram' });
  return [
    ...cpuVersus(0.7, 'Batched reader', batched, 'bare node:dgram', bare),
    ...cpuVersus(undefined, 'Batched reader', batched, 'the C limit', await limitRun(load)),
    ...cpuVersus(RELEASE_RATIO, 'Fallback reader', fallback, 'bare node:dgram', bare),
  ];
}
