import { setTimeout as sleep } from 'node:timers/promises';
import { addComputer, ip } from '../support/cables.js';
import { atLeast, atMost, percentile, saveJson, startBridge, startLoad } from '../support/processes.js';
import { firstShown, watchFrames } from '../support/stamps.js';

export const title = 'one 64-universe wall shared by four bridges on four computers, under E1.31 sync';

export async function measure({ quick }) {
  const wall = saveJson('wall.json', {
    panel: 'ewd-cmy',
    grid: { columns: 16, rows: 8 },
    patch: { mode: 'direct' },
    onExit: 'hold',
  });
  ip([], 'link add switch type bridge mcast_snooping 0', 'link set switch up');
  const plugIn = async (number) => {
    const computer = await addComputer(number);
    ip([], `link set port${number} master switch`);
    return computer;
  };
  const parts = [];
  for (const part of [0, 1, 2, 3]) {
    const flags = ['--modules', `${part * 32}-${part * 32 + 31}`, '--out', '-?format=levels'];
    parts.push(watchFrames((await startBridge(wall, flags, await plugIn(part + 1))).stdout));
  }
  const { sentMs } = await startLoad(
    { universes: 64, seconds: quick ? 4 : 30, sync: true, stamp: true, shuffled: true },
    await plugIn(9),
  ).report;
  await sleep(100);

  const shown = parts.map(firstShown);
  const times = [...sentMs.keys()].map((frame) => shown.map((part) => part.get(frame)));
  const spreads = times.filter((each) => each.every(Boolean)).map((each) => Math.max(...each) - Math.min(...each));
  return [
    atLeast(100, 'Frames that all four showed', (100 * spreads.length) / times.length, '%', `${times.length} sent`),
    atMost(0, 'Ticks that mix two frames', parts.flat().filter(({ frames }) => frames.length > 1).length, 'ticks'),
    atMost(16.7, 'From the first bridge to the last, 99th percentile', percentile(spreads, 0.99), 'ms'),
    { measure: 'The same, at worst', value: Math.max(...spreads), unit: 'ms' },
  ];
}
