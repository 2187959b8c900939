import { setTimeout as sleep } from 'node:timers/promises';
import { numberedVideo, plainPanel, startDesk, still, watchPictures } from '../support/clips.js';
import { atMost, percentile, saveJson, startBridge, until } from '../support/processes.js';

export const title = "from a desk's call of a clip to its record, on 12x4 modules at 60 ticks a second";

const TWO_TICKS_MS = 33.3;

export async function measure({ quick }) {
  const clips = {
    rest: { file: still('rest.png', 'color=0x0000ff:96x32,format=rgb24'), number: 1 },
    still: { file: still('photo.jpg', 'testsrc2=1920x1080'), number: 2 },
    text: { text: 'Open late', background: 'red', number: 3 },
    video: { file: numberedVideo('video.mp4', 30), number: 4 },
  };
  const patch = { layout: 'none', control: '1/1' };
  const wall = saveJson('cue.json', { panel: plainPanel(), grid: '12x4', patch, clips });
  // It is not held to one core, because its ffmpeg would be too.
  const bridge = await startBridge(wall, ['--out', '-?format=levels'], []);
  const pictures = [];
  watchPictures(bridge.stdout, (corners) => pictures.push({ atMs: performance.now(), corner: corners.get(0).join() }));
  const slots = new Uint8Array(512).fill(255, 0, 1);
  let [wanted, sentMs] = [1, 0];
  const desk = startDesk([slots], () => slots[4] !== wanted && ([slots[4], sentMs] = [wanted, performance.now()]));
  await sleep(5000);

  /** The times to a clip's first `count` pictures. */
  async function call(number, count) {
    wanted = 1;
    await until(
      () => pictures.at(-1)?.corner === '0,0,255',
      () => `the resting picture; the bridge said:\n${bridge.log}`,
    );
    await sleep(400);
    [pictures.length, wanted] = [0, number];
    await until(
      () => pictures.length >= count,
      () => `clip ${number}`,
    );
    return pictures.map(({ atMs }) => atMs - sentMs);
  }
  const times = { still: [], text: [], video: [], moving: [] };
  for (let round = 0; round < (quick ? 3 : 20); round++) {
    times.still.push((await call(2, 1))[0]);
    times.text.push((await call(3, 1))[0]);
    const [first, second] = await call(4, 2);
    times.video.push(first);
    times.moving.push(second);
  }
  desk.stop();
  await bridge.stop();
  const row = (limit, measure, list) =>
    atMost(
      limit,
      `${measure}, at worst`,
      Math.max(...list),
      'ms',
      `a median of ${percentile(list, 0.5).toPrecision(3)} ms`,
    );
  return [
    row(TWO_TICKS_MS, 'A still', times.still),
    row(TWO_TICKS_MS, 'Text', times.text),
    row(250, "A 1080p video's first frame", times.video),
    { measure: 'Its second frame, which waits for ffmpeg: median', value: percentile(times.moving, 0.5), unit: 'ms' },
  ];
}
