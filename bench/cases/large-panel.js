import { setTimeout as sleep } from 'node:timers/promises';
import { atLeast, atMost, cpuUse, saveJson, startBridge, startLoad, status } from '../support/processes.js';

export const title = 'one 648x480 pam-pwm panel to drive records, on one core';

/** A little over the panel's own rate, so that falling short of it shows. */
const RATE = 32;
const PICTURE_BYTES = 648 * 480 * 2;

async function pictures(mode, universes, seconds) {
  const wall = saveJson('wall.json', {
    panel: 'ewd-grey-127',
    grid: { columns: 1, rows: 1 },
    patch: { mode, layout: 'raster', artnet: false },
  });
  const bridge = await startBridge(wall, ['--out', '/dev/null']);
  const load = startLoad({ universes, rate: RATE, seconds: seconds * 6, host: '127.0.0.1' });
  await sleep(seconds * 1000);
  const before = await status();
  const { percent } = await cpuUse(bridge.pid, seconds);
  const after = await status();
  await load.stop();
  await bridge.stop();
  const rate =
    (after.outputs[0].bytes - before.outputs[0].bytes) / PICTURE_BYTES / ((after.uptimeMs - before.uptimeMs) / 1000);
  const label = `${mode} mode, ${universes.toLocaleString('en')} universes`;
  return [
    atLeast(30, `Pictures, ${label}`, rate, 'a second', `${RATE} sent`),
    atMost(100, `CPU, ${label}`, percent, '% of a core'),
  ];
}

export async function measure({ quick }) {
  return [...(await pictures('grey', 610, quick ? 1 : 3)), ...(await pictures('rgb', 1830, quick ? 1 : 3))];
}
