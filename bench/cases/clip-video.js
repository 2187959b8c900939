import { setTimeout as sleep } from 'node:timers/promises';
import { FRAME_BITS, numberedVideo, plainPanel, startDesk, watchPictures } from '../support/clips.js';
import { atMost, cpuMs, saveJson, startBridge, until } from '../support/processes.js';

export const title = "a loop of 1080p30 H.264 on 16x12 modules, crossfading with a desk's pixels";

const PIXEL_UNIVERSES = 96;

export async function measure({ quick }) {
  const [frames, seconds] = quick ? [64, 5] : [256, 60];
  const clips = { video: { file: numberedVideo('video.mp4', frames), number: 1 } };
  const patch = { control: `${PIXEL_UNIVERSES + 1}/1` };
  const wall = saveJson('video.json', { panel: plainPanel(), grid: '16x12', patch, clips });
  const bridge = await startBridge(wall, ['--out', '-?format=levels'], []);

  // The desk sends only blue, and the mix stays over a quarter, so red still shows the frame's number.
  const universes = Array.from({ length: PIXEL_UNIVERSES + 1 }, () => new Uint8Array(512));
  let step = 0;
  const desk = startDesk(universes, () => {
    step++;
    for (const slots of universes) for (let at = 2; at < 384; at += 3) slots[at] = step * 5 + at;
    universes.at(-1).set([255, 0, 0, 0, 1, 0, 0, 159 + 95 * Math.sin(step / 20)]);
  });
  const shown = [];
  watchPictures(bridge.stdout, (corners) => {
    const bits = Array.from({ length: FRAME_BITS }, (_, bit) => (corners.get(2 * bit + 1)?.[0] > 32 ? 2 ** bit : 0));
    const number = bits.reduce((sum, bit) => sum + bit);
    if (number !== shown.at(-1)?.number) shown.push({ number, atMs: performance.now() });
  });
  await until(
    () => shown.length > 30,
    () => `the video; the bridge said:\n${bridge.log}`,
  );
  await sleep(quick ? 0 : 5000);
  const [from, cpu, startMs] = [shown.length, cpuMs(bridge.pid), performance.now()];
  await sleep(seconds * 1000);
  const [usedMs, spanMs, seen] = [cpuMs(bridge.pid) - cpu, performance.now() - startMs, shown.slice(from - 1)];
  desk.stop();
  await bridge.stop();
  const steps = seen.slice(1).map((each, at) => ({
    lost: (each.number - seen[at].number - 1 + frames) % frames,
    ms: each.atMs - seen[at].atMs,
  }));
  const lost = steps.reduce((sum, { lost }) => sum + lost, 0);
  return [
    atMost(0, 'Frames lost', lost, '', `${steps.length} shown, of ${Math.round((spanMs * 30) / 1000)} due`),
    {
      measure: 'The longest that a frame stayed, where 33 ms is due',
      value: Math.max(...steps.map(({ ms }) => ms)),
      unit: 'ms',
    },
    atMost(25, 'Share of a core, without ffmpeg', (100 * usedMs) / spanMs, '%'),
  ];
}
