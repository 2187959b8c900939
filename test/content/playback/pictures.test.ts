import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratch } from '../../support/files.js';
import { gridLevels, lastLevels } from '../../support/literal.js';
import { changesIn, fseq, gif, jpeg, playOn, png, renderOf, saved } from '../../support/media.js';
import { hasNamespaces, privateComputer } from '../../support/network.js';
import { cli, eventually } from '../../support/processes.js';
import { directWall, runBridge } from '../../support/running.js';
import { RED, stage } from '../../support/stage.js';
import { knownPixel, makeWall } from '../../support/walls.js';

const GREYS = [0x0a0a0a, 0x141414, 0x1e1e1e, 0x282828];
const animation = (...delays) =>
  gif(
    16,
    16,
    GREYS,
    delays.map((delay, pixels) => ({ delay, pixels })),
  );
const ON_LOSS_BLANK = { input: { onLoss: 'blank' } };

describe('render', () => {
  test('a GIF keeps its timing, and a long frame is not taken for a lost desk', async () => {
    const stream = await renderOf(makeWall(ON_LOSS_BLANK), animation(10, 400, 5, 50));
    expect(changesIn(stream)).toEqual([
      [0, '10'],
      [6, '20'],
      [246, '30'],
      [249, '40'],
    ]);
  });

  test('the idle picture never covers a long GIF', async () => {
    const wall = makeWall({ idle: { picture: 'idle.png', after: '1s' } }, { 'idle.png': png(1, 1, () => [99]) });
    expect(changesIn(await renderOf(wall, animation(300, 10))).map(([, look]) => look)).toEqual(['10', '20']);
  });

  test('e-paper ends on the last frame, however long it rests', async () => {
    const keys = { panel: { extends: 'epd-grey-16', rest: '8s' }, idle: { picture: 'idle.png', after: '1s' } };
    const wall = makeWall({ ...keys, ...ON_LOSS_BLANK }, { 'idle.png': png(1, 1, () => [30]) });
    const frames = [0, 1].map((pixels) => ({ pixels, delay: 5 }));
    const last = lastLevels(await renderOf(wall, gif(1, 1, [0xffffff, 0x808080], frames)));
    expect(last).toEqual(
      lastLevels(
        await renderOf(
          wall,
          png(1, 1, () => [128]),
        ),
      ),
    );
  });

  test.each([{ layout: 'raster' }, { layout: 'stream', channel: 400 }, { mode: 'cmy16' }, { colourOrder: 'grb' }])(
    'a picture is the same with the patch %j',
    async (patch) => {
      const stream = await renderOf(makeWall({ patch }), gzipSync(png(16, 16, knownPixel)));
      expect(lastLevels(stream)).toEqual(gridLevels(knownPixel, 2, 2));
    },
  );

  test('--fit and --background reach the stream, and a JPEG is known by its content', () => {
    const input = saved(
      jpeg(8, 8, () => [128, 128, 128]),
      'photo.png',
    );
    const { bytes, stderr } = cli([
      'render',
      directWall(),
      input,
      '--out',
      '-',
      '--fit',
      'contain',
      '--background',
      'red',
    ]);
    expect(lastLevels(bytes)).toEqual(gridLevels((x) => (x >= 16 && x < 32 ? [128, 128, 128] : RED)));
    expect(stderr).toMatch(/is 8x8 and the wall is 48x16, so it is scaled to fit inside/);
  });
});

describe('--play', () => {
  test('a still stays up, gives way to a desk, and comes back', () => {
    const rig = stage(ON_LOSS_BLANK);
    const each = (ms) => ms >= 4000 && ms < 4500 && ms % 25 === 0 && rig.sacnWall(RED);
    playOn(
      rig,
      png(1, 1, () => [7]),
      { forMs: 9000, each },
    );
    expect(rig.looks).toEqual(['7,7,7', '255,0,0', '7,7,7']);
  });

  test('a looped GIF keeps its pace', () => {
    const rig = playOn(stage(), animation(10, 30), { forMs: 4050, loops: true });
    const starts = rig.ticks.filter(({ look }, at) => look === '10,10,10' && rig.ticks[at - 1]?.look !== look);
    expect(starts.map(({ at }) => Math.floor((at + 1) / 20) * 20)).toEqual([...Array(11).keys()].map((n) => n * 400));
  });

  test('a reload to another size and patch fits the picture again', () => {
    const rig = stage();
    const each = (ms) =>
      ms === 100 && rig.engine.reload(makeWall({ grid: { columns: 3, rows: 1 }, patch: { mode: 'cmy' } }));
    playOn(rig, png(24, 8, knownPixel), { forMs: 600, each });
    expect(rig.levels).toEqual([...gridLevels(knownPixel, 3, 1).values()].flat());
  });

  test('a large picture is not decoded again in mid-show, and still fills the wall', () => {
    const rig = stage();
    const each = (ms) => ms === 100 && rig.engine.reload(makeWall({ grid: { columns: 3, rows: 1 } }));
    playOn(rig, gif(600, 600, GREYS, [{ pixels: 1 }]), { forMs: 600, each });
    expect([rig.look, rig.notices.filter(({ event }) => event === 'picture-resized').length]).toEqual(['20,20,20', 1]);
  });

  test('a file that cannot be played is refused before the show starts', () => {
    const start = () => playOn(stage(), animation(5, 5).subarray(0, 60), { forMs: 0 });
    expect(start).toThrow(/GIF file is damaged or cut off/);
  });
});

describe.skipIf(!hasNamespaces)('on a network', () => {
  test('send loops a GIF to a bridge that is playing a sequence', async () => {
    const computer = await privateComputer();
    const wall = directWall();
    const sequence = saved(fseq([Buffer.alloc(48 * 16 * 3, 77)]));
    const bridge = await runBridge(computer, wall, ['--play', sequence, '--loop', '--no-web']);
    await bridge.shows(gridLevels(() => [77, 77, 77]));
    const flags = ['--to', 'sacn://127.0.0.1', '--for', '1m', '--fit', 'contain', '--background', '10,10,10'];
    computer.cli(['send', wall, saved(animation(20, 20)), ...flags]);
    const looks = () => changesIn(bridge.stream()).map(([, look]) => look);
    await eventually(() => /^77 10 10\+20 10 10\+20/.test(looks().join(' ')), looks);
  });

  test('run --play takes --fit, and --record keeps an earlier recording', async () => {
    const path = scratch({ 'show.pcapng': 'last night', 'logo.png': png(1, 1, () => [9]) });
    const flags = [
      '--play',
      path('logo.png'),
      '--fit',
      'contain',
      '--background',
      'red',
      '--record',
      path('show.pcapng'),
    ];
    const bridge = await runBridge(await privateComputer(), directWall(), [...flags, '--no-web']);
    await bridge.shows(gridLevels((x) => (x >= 16 && x < 32 ? [9, 9, 9] : RED)));
    expect(readFileSync(path('show.pcapng.bak'), 'utf8')).toBe('last night');
    expect(bridge.stderr).toMatch(/kept as .*show.pcapng.bak/);
  });
});
