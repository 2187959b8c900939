import { setTimeout as sleep } from 'node:timers/promises';
import { atMost, here, launch, onItsCore, percentile, saveJson, startBridge, startLoad } from '../support/processes.js';
import { versus } from '../support/rigs.js';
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

async function bareDelays(seconds) {
  const relay = launch([...onItsCore, process.execPath, here('support/bare-relay.js')]);
  const heardMs = [];
  relay.stdout.on('data', (marks) => heardMs.push(...Array(marks.length).fill(Number(process.hrtime.bigint()) / 1e6)));
  await relay.says(/Listening/);
  const { sentMs } = await startLoad({ universes: 6, seconds, host: '127.0.0.1' }).report;
  await sleep(100);
  await relay.stop();
  return sentMs.map((atMs, frame) => (heardMs[frame] ?? Infinity) - atMs);
}

export async function measure({ quick, brief }) {
  const seconds = quick ? 4 : brief ? 30 : 50;
  const runs = { ours: await delays('batched', seconds), bare: await bareDelays(seconds) };
  const at = (share, part = (list) => list) => Object.values(runs).map((list) => percentile(part(list), share));
  const row = (limit, measure, [ours, bare]) => versus(limit, measure, 'a bare relay', ours, bare, 'ms');
  const rows = [
    row(undefined, 'Median', at(0.5)),
    row(1.2, '99th percentile', at(0.99)),
    // V8 is still compiling in the first half.
    row(
      undefined,
      '99th percentile in the second half',
      at(0.99, (list) => list.slice(list.length / 2)),
    ),
    atMost(3, '99th percentile', at(0.99)[0], 'ms'),
  ];
  if (brief) return rows;
  return [
    ...rows,
    {
      measure: '99th percentile, fallback reader',
      value: percentile(await delays('dgram', seconds), 0.99),
      unit: 'ms',
    },
  ];
}
