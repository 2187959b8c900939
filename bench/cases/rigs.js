import { LAST_RELEASE } from '../support/release.js';
import { bareSocketRun, bridgeRun, cpuVersus, inTurns, keptUp, releaseRun, RIGS } from '../support/rigs.js';

export const title = '1,024 sACN universes to levels from each rig, against a bare socket and the last release';
export const parts = Object.keys(RIGS);

export async function measure({ brief, parts: rigs }) {
  const rows = [];
  for (const rig of rigs) {
    const load = { universes: 1024, rig, seconds: brief ? 1 : 2 };
    const [ours, bare, release] = await inTurns(brief ? 1 : 3, [
      () => bridgeRun(load),
      () => bareSocketRun(load),
      () => (rig === 'tidy' ? releaseRun(LAST_RELEASE, load) : undefined),
    ]);
    rows.push(
      ...cpuVersus(0.7, RIGS[rig], ours, 'bare node:dgram', bare),
      ...cpuVersus(1, RIGS[rig], ours, `release ${LAST_RELEASE}`, release),
      ...keptUp(RIGS[rig], ours),
    );
  }
  return rows;
}
