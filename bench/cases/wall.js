import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, cpuUse, memoryMb, percentile, saveJson, startBridge, startLoad } from '../support/processes.js';
import { firstShown, watchFrames } from '../support/stamps.js';

export const title = 'the 48x16 wall at 44 frames a second';

const GRID = { columns: 6, rows: 2 };
const TICK_MS = 1000 / 60;

async function cost(label, wall, seconds) {
  const bridge = await startBridge(wall, ['--out', '/dev/null']);
  const load = startLoad({ universes: 6, seconds: seconds * 7 });
  await sleep(seconds * 3000);
  const { percent } = await cpuUse(bridge.pid, seconds);
  const rows = [
    atMost(5, `CPU, ${label}`, percent, '% of a core'),
    atMost(100, `Peak memory, ${label}`, memoryMb(bridge.pid), 'MB'),
  ];
  await Promise.all([load.stop(), bridge.stop()]);
  return rows;
}

async function delay(seconds) {
  const bridge = await startBridge(
    saveJson('direct.json', { panel: 'ewd-cmy', grid: GRID, patch: { mode: 'direct' } }),
    ['--out', '-?format=levels'],
  );
  const ticks = watchFrames(bridge.stdout);
  const { sentMs } = await startLoad({ universes: 6, seconds, stamp: true, host: '127.0.0.1' }).report;
  await sleep(100);
  const shown = firstShown(ticks);
  await bridge.stop();
  const delays = sentMs.map((atMs, frame) => (shown.get(frame) ?? Infinity) - atMs);
  return [
    { measure: "From a frame's last packet to its record, median", value: percentile(delays, 0.5), unit: 'ms' },
    atMost(Number((TICK_MS + 4).toFixed(1)), 'The same, 99th percentile', percentile(delays, 0.99), 'ms'),
  ];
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
    ...(await delay(seconds * 7)),
    await idle(quick ? 2 : 30, seconds),
  ];
}
