import { linkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ffmpeg, numberedVideo, startDesk, still } from '../support/clips.js';
import { atMost, folder, memoryMb, percentile, saveJson, startBridge, status } from '../support/processes.js';

const MINUTES = Number(process.env.CLIP_MINUTES ?? 2);

export const title = `200 clips on 16x12 modules, with a desk that fades to another every 2 s, for ${MINUTES} minutes`;

/** The same bytes under many names, so that the case needs little of the disk. The bridge takes each for its own file. */
const copies = (file, count) =>
  Array.from({ length: count }, (_, index) => {
    const name = join(folder, `${index}-${file.split('/').at(-1)}`);
    linkSync(file, name);
    return name;
  });

export async function measure({ quick }) {
  const short = numberedVideo('short.mp4', quick ? 30 : 256);
  const repeats = quick ? 0 : Math.floor(100e6 / statSync(short).size);
  const videos = copies(ffmpeg('long.mp4', '-stream_loop', String(repeats), '-i', short, '-c', 'copy'), 20);
  const stills = copies(still('still.png', `testsrc2=${quick ? '128x96' : '1920x1080'}`), 120);
  const all = [
    ...[...videos, ...stills].map((file) => ({ file })),
    ...Array.from({ length: 50 }, (_, at) => ({ text: `Notice ${at}`, scroll: 30, over: `clip ${at * 2}` })),
    ...Array.from({ length: 10 }, (_, at) => ({ playlist: [videos[at], stills[at]], for: '800ms', fade: '200ms' })),
  ];
  const clips = Object.fromEntries(all.map((clip, at) => [`clip ${at}`, { ...clip, number: at + 1 }]));
  const wall = saveJson('many.json', {
    panel: 'ewd-cmy',
    grid: '16x12',
    patch: { layout: 'none', control: '1/1' },
    clips,
  });
  const bridge = await startBridge(wall, ['--out', '/dev/null'], []);
  const slots = new Uint8Array(512);
  const desk = startDesk([slots]);
  const samples = [];
  for (let cue = 0; cue < (quick ? 12 : MINUTES * 30); cue++) {
    // 37 shares no factor with 200, so every clip has its turn.
    slots.set([255, 0, 0, 0, 1 + ((cue * 37) % 200), 0, 5]);
    await sleep(2000);
    samples.push(memoryMb(bridge.pid, 'VmRSS'));
  }
  const peak = memoryMb(bridge.pid);
  const { playing, warnings } = await status();
  desk.stop();
  await bridge.stop();
  if (!playing || warnings.some(({ code }) => code.startsWith('clip-')))
    throw new Error(`Clips did not play:\n${bridge.log}`);
  const quarter = (index) =>
    percentile(samples.slice((index * samples.length) / 4, ((index + 1) * samples.length) / 4), 0.5);
  return [
    { measure: 'Video', value: (videos.length * statSync(videos[0]).size) / 1e6, unit: 'MB' },
    atMost(250, 'Peak memory, without ffmpeg', peak, 'MB'),
    {
      measure: 'Median memory in the last quarter',
      value: quarter(3),
      unit: 'MB',
      baseline: `the second: ${Math.round(quarter(1))} MB`,
    },
  ];
}
