import { setTimeout as sleep } from 'node:timers/promises';
import { ffmpeg, numberedVideo, still } from '../support/clips.js';
import { loadGap, startBoard } from '../support/gap-board.js';
import { atMost, memoryMb, saveJson, startBridge, startLoad, status, until } from '../support/processes.js';

export const title = 'The longest gap in output on 2,048 modules that play clips, while a desk drives two of them';

const MOST_MS = 50;

async function play(clip, fade) {
  await fetch('http://127.0.0.1:8454/api/play', { method: 'PUT', body: JSON.stringify({ clip, fade }) });
  await sleep(700);
}

export async function measure({ quick }) {
  const animation = ffmpeg('long.gif', '-f', 'lavfi', '-i', 'testsrc2=128x64:r=25', '-frames:v', '760');
  const clips = {
    animation,
    photo: still('photo.png', `color=orange:${quick ? '2000x1000' : '8000x4000'}`),
    video: numberedVideo('video.mp4', quick ? 30 : 256),
    text: { text: 'Open late on Friday', height: 64, scroll: 120, over: 'animation' },
  };
  const board = await startBoard();
  const outputs = [{ to: `tcp://127.0.0.1:${board.port}?format=levels` }];
  const save = (name) =>
    saveJson('wall.json', { name, panel: 'ewd-cmy', grid: '64x32', idle: animation, clips, outputs });
  const bridge = await startBridge(save('First'), [], []);
  // A still sends nothing, so the desk's frames are what keeps the output busy.
  const load = startLoad({ universes: 1, seconds: 300, host: '127.0.0.1' }, []);
  await until(board.isFed, () => 'the first records');
  for (const clip of Object.keys(clips)) {
    await play(clip);
    await until(
      async () => (await sleep(100), (await status()).playing?.clip === clip),
      () => `the clip ${clip}; the bridge said:\n${bridge.log}`,
    );
  }

  const changeAll = async (fade) => {
    for (let round = 0; round < (quick ? 1 : 4); round++) for (const clip of Object.keys(clips)) await play(clip, fade);
  };
  const jobs = {
    'While one clip plays': () => sleep(quick ? 1000 : 5000),
    'During cuts from clip to clip': () => changeAll('0s'),
    'During fades from clip to clip': () => changeAll('500ms'),
    'During a reload, with an idle GIF of 760 frames': () => {
      save('Second');
      bridge.kill('SIGHUP');
      return bridge.says(/Reloaded/);
    },
  };
  const gaps = [];
  for (const [measure, job] of Object.entries(jobs)) gaps.push({ measure, ...(await board.gapDuring(job)) });
  const memory = memoryMb(bridge.pid);
  // The load would die, with no report, of sending to a port that has closed.
  await load.stop();
  await bridge.stop();
  const { sentMs } = await load.report;
  return [
    ...gaps.map((gap) => atMost(MOST_MS, gap.measure, gap.gapMs, 'ms', loadGap(sentMs, gap))),
    { measure: `Peak memory, with a PNG of ${quick ? 2 : 32} million pixels`, value: memory, unit: 'MB' },
  ];
}
