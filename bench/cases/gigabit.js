import { atMost } from '../support/processes.js';
import { bridgeRun, cpuVersus, keptUp, limitRun } from '../support/rigs.js';

export const title = '4,096 universes (8,192 modules) to levels at 44 frames a second, on one core';

export async function measure({ quick }) {
  const load = { universes: 4096, seconds: quick ? 1 : 3 };
  const sacn = await bridgeRun(load);
  const artnet = await bridgeRun({ ...load, protocol: 'artnet' });
  const rowsOf = (label, run) => [...keptUp(label, run), atMost(200, `${label}: peak memory`, run.memory, 'MB')];
  return [
    ...rowsOf('sACN', sacn),
    ...cpuVersus(undefined, 'sACN', sacn, 'the C limit', await limitRun(load)),
    ...rowsOf('Art-Net', artnet),
  ];
}
