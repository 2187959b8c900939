import { atMost } from '../support/processes.js';
import { bridgeRun, cpuVersus, keptUp, limitRun, RIGS } from '../support/rigs.js';

export const title = '4,096 universes (8,192 modules) to levels at 44 frames a second, on one core';
/** A backup would need a second gigabit. */
export const parts = [...Object.keys(RIGS).filter((rig) => rig !== 'backup'), 'artnet'];

export async function measure({ brief, parts: rigs }) {
  const rows = [];
  for (const rig of rigs) {
    const load = { universes: 4096, seconds: brief ? 1 : 3, ...(rig === 'artnet' ? { protocol: rig } : { rig }) };
    const [label, run] = [RIGS[rig] ?? 'Art-Net', await bridgeRun(load)];
    rows.push(...keptUp(label, run, 60), atMost(200, `${label}: peak memory`, run.memory, 'MB'));
    if (rig === 'tidy' && !brief) rows.push(...cpuVersus(undefined, label, run, 'the C limit', await limitRun(load)));
  }
  return rows;
}
