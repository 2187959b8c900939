// Real QLC+ opens the exported workspace, and its faders and buttons are worked through its own web interface.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exportWall } from '../../src/consoles/formats.js';
import { loadWall } from '../../src/profile/wall.js';
import { levelsSent, venue } from '../control/show.js';
import { flatPng, hasFfmpeg, madeByFfmpeg } from '../support/clips.js';
import { repo } from '../support/files.js';
import { eventually } from '../support/processes.js';
import { complaintsOfFiles, hasQlcplus, startQlcplus } from '../support/qlcplus.js';

const CLIPS = {
  logo: { file: 'logo.png', number: 1 },
  'Q&A': { text: 'I', colour: '00c800', number: 200 },
};

/** Prints the widgets' IDs by caption, and then sends QLC+ each line of its input. */
const OPERATOR = `
  import { createInterface } from 'node:readline';
  import { WebSocket } from ${JSON.stringify(repo('node_modules/ws/wrapper.mjs'))};
  let socket;
  while (!socket) {
    const next = new WebSocket('ws://127.0.0.1:9999/qlcplusWS');
    socket = await new Promise((resolve) => next.on('open', () => resolve(next)).on('error', () => setTimeout(resolve, 200)));
  }
  createInterface({ input: process.stdin }).on('line', (line) => socket.send(line));
  console.error('Connected');`;

async function theatre(patch, clips, files = {}) {
  const { computer, path, run } = await venue({ grid: '2x1', patch, clips });
  for (const [name, data] of Object.entries({ 'logo.png': flatPng([200, 100, 50]), ...files }))
    writeFileSync(path(name), data);
  const { files: exported } = exportWall(loadWall(path('wall.json')), 'qlcplus');
  for (const { name, data } of exported) writeFileSync(path(name), data);
  const bridge = await run();
  const desk = await startQlcplus(computer, path(exported[0].name), { isWorkedByWeb: true });
  const operator = computer.script(OPERATOR, { stdio: 'pipe' });
  await operator.says(/Connected/);
  const workspace = Buffer.from(exported[0].data).toString();
  const set = (caption, value) => {
    const [, id] = new RegExp(`Caption="${caption}" ID="(\\d+)"`).exec(workspace);
    operator.child.stdin.write(`${id}|${value}\n`);
  };
  /** Each picture that module 0 has been sent, as its distinct colours. */
  const looks = () =>
    levelsSent(bridge, 0).map((levels) =>
      [...new Set(Array.from({ length: 64 }, (_, at) => levels.slice(3 * at, 3 * at + 3).join()))].sort().join(' + '),
    );
  const shows = (wanted) =>
    eventually(
      () => (typeof wanted === 'string' ? looks().at(-1) === wanted : wanted(looks().at(-1) ?? '')),
      () => `${wanted}, but the wall shows ${looks().at(-1)}`,
    );
  return { desk, bridge, looks, shows, set, press: (caption) => [255, 0].forEach((value) => set(caption, value)) };
}

describe.skipIf(!hasQlcplus)('real QLC+, with the exported workspace', () => {
  test.skipIf(!hasFfmpeg)(
    'calls up a picture, a video and text from one universe, and tints, fades and dims them',
    async () => {
      const video = madeByFfmpeg(
        'rain.mkv',
        'color=black:32x16:r=10:d=2,format=gbrp,geq=r=0:g=0:b=100+N',
        '-c:v',
        'ffv1',
      );
      const clips = { ...CLIPS, rain: { file: 'rain.mkv', number: 2 } };
      const { desk, looks, shows, set, press } = await theatre({ layout: 'none', control: '1/1' }, clips, {
        'rain.mkv': video,
      });
      press('logo');
      await shows('200,100,50');
      set('Cyan', 204);
      set('Yellow', 255);
      await shows('40,100,0');
      set('Dimmer', 51);
      await shows('8,20,0');
      for (const [fader, value] of Object.entries({ Dimmer: 255, Cyan: 0, Yellow: 0 })) set(fader, value);
      press('rain');
      await eventually(() => new Set(looks().filter((look) => /^0,0,1[01]\d$/.test(look))).size >= 5);
      press('Q&amp;&amp;A');
      await shows('0,0,0 + 0,200,0');
      press('No clip');
      await shows('0,0,0');
      set('Fade', 20);
      const from = looks().length;
      press('logo');
      await shows('200,100,50');
      const reds = looks()
        .slice(from)
        .map((look) => parseInt(look));
      expect(reds).toEqual(reds.toSorted((a, b) => a - b));
      expect(new Set(reds).size).toBeGreaterThan(5);
      expect(complaintsOfFiles(desk.stderr)).toEqual([]);
    },
  );

  test('mixes from its own pixels to a clip, and back', async () => {
    const { looks, shows, set, press } = await theatre({ control: '1/401' }, CLIPS);
    await shows((look) => look.includes('255,255,255'));
    const pixels = looks().at(-1);
    press('logo');
    set('Mix', 255);
    await shows('200,100,50');
    set('Mix', 51);
    // The test picture's white corner, with a fifth of the clip.
    await shows((look) => look.includes('244,224,214'));
    set('Mix', 0);
    await shows(pixels);
  });
});
