import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, onItsCore, percentile, saveJson, startBridge, startLoad } from '../support/processes.js';
import { firstShown, watchFrames } from '../support/stamps.js';

export const title = "from a frame's last packet to its record, on the 48x16 wall at 44 frames a second";

async function delays(reader, seconds) {
  const wall = saveJson('direct.json', { panel: 'ewd-cmy', grid: { columns: 6, rows: 2 }, patch: { mode: 'direct' } });
  const bridge = await startBridge(wall, ['--out', '-?format=levels'], ['env', `EWD_READER=${reader}`, ...onItsCore]);
  const ticks = watchFrames(bridge.stdout);
  const { sentMs } = await startLoad({ universes: 6, seconds, stamp: true, host: '127.0.0.1' }).report;
  await sleep(100);
  const shown = firstShown(ticks);
  await bridge.stop();
  return sentMs.map((atMs, frame) => (shown.get(frame) ?? Infinity) - atMs);
}

export async function measure({ quick }) {
  const seconds = quick ? 4 : 20;
  const [batched, fallback] = [await delays('batched', seconds), await delays('dgram', seconds)];
  const baseline = (share) => `the fallback reader: ${percentile(fallback, share).toPrecision(3)} ms`;
  return [
    { measure: 'Median', value: percentile(batched, 0.5), unit: 'ms', baseline: baseline(0.5) },
    atMost(3, '99th percentile', percentile(batched, 0.99), 'ms', baseline(0.99)),
  ];
}
