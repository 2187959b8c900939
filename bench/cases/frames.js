import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, saveJson, startBridge, startLoad } from '../support/processes.js';
import { watchFrames } from '../support/stamps.js';

export const title = 'frames of 16 shuffled universes through real sockets, 100 a second, at 120 ticks a second';

const RATE = 100;

async function mixedTicks(frames, host, sync) {
  const wall = saveJson('wall.json', {
    panel: 'ewd-cmy',
    grid: { columns: 8, rows: 4 },
    patch: { mode: 'direct' },
    fps: 120,
    onExit: 'hold',
  });
  const bridge = await startBridge(wall, ['--out', '-?format=levels', '--bind', host, '--no-web']);
  const ticks = watchFrames(bridge.stdout);
  await startLoad({ universes: 16, seconds: frames / RATE, rate: RATE, host, shuffled: true, stamp: true, sync })
    .report;
  await sleep(100);
  await bridge.stop();
  const mixed = ticks.filter((tick) => tick.frames.length > 1).length;
  const measure = `Ticks that mix two of ${frames.toLocaleString('en')} frames, ${sync ? 'with' : 'without'} sync`;
  return atMost(
    sync ? 0 : 1,
    measure,
    (1000 * mixed) / ticks.length,
    'in 1,000',
    `${ticks.length.toLocaleString('en')} ticks`,
  );
}

export function measure({ quick }) {
  const frames = quick ? 500 : 10_000;
  return Promise.all([mixedTicks(frames, '127.0.0.2', false), mixedTicks(frames, '127.0.0.3', true)]);
}
