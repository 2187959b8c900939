import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, cpuUse, memoryMb, saveJson, startBridge, startLoad } from '../support/processes.js';

export const title = 'the 48x16 wall at 44 frames a second';

const GRID = { columns: 6, rows: 2 };

async function cost(label, wall, seconds) {
  const bridge = await startBridge(wall, ['--out', '/dev/null']);
  const load = startLoad({ universes: 6, seconds: seconds * 7 });
  await sleep(seconds * 3000);
  const { percent } = await cpuUse(bridge.pid, seconds);
  const rows = [
    atMost(5, `CPU, ${label}`, percent, '% of a core'),
    atMost(100, `Peak memory, ${label}`, memoryMb(bridge.pid), 'MB'),
  ];
  await load.stop();
  await bridge.stop();
  return rows;
}

async function idle(waitSeconds, seconds) {
  const bridge = await startBridge('ewd-48x16', ['--out', '/dev/null']);
  await sleep(waitSeconds * 1000);
  const { percent } = await cpuUse(bridge.pid, seconds);
  await bridge.stop();
  return atMost(1, `CPU with no console, ${waitSeconds} s after the start`, percent, '% of a core');
}

export async function measure({ quick }) {
  const seconds = quick ? 0.5 : 3;
  saveJson('panel.json', { extends: 'ewd-cmy', dither: true });
  return [
    ...(await cost('to drive records, with resets', 'ewd-48x16', seconds)),
    ...(await cost('with dither too', saveJson('dither.json', { panel: 'panel.json', grid: GRID }), seconds)),
    await idle(quick ? 2 : 30, seconds),
  ];
}
