import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { exportWall } from '../../src/consoles/formats.js';
import { testPicture } from '../../src/consoles/qlcplus/test-picture.js';
import { loadWall } from '../../src/profile/wall.js';
import { readStream } from '../../src/stream/read-stream.js';
import { Kind } from '../../src/stream/record.js';
import { forEachPixel } from '../../src/wall/geometry.js';
import { hasShared, scratch, shared } from '../support/files.js';
import { privateComputer } from '../support/network.js';
import { cli, eventually } from '../support/processes.js';
import { complaintsOfFiles, hasQlcplus } from '../support/qlcplus.js';
import { knownPixel, paint, PLAIN_PANEL } from '../support/walls.js';
import { fileOf } from './readers.js';
import { AWKWARD_NAME, CABLED, SHAPED } from './sample-walls.js';
import { importFile } from './workspaces.js';

/** Each module's newest levels in a stream, in address order. */
function levelsIn(file) {
  const modules = [];
  for (const { kind, address, count, payload } of existsSync(file) ? readStream(readFileSync(file)).records : []) {
    if (kind !== Kind.levels) continue;
    const size = payload.length / count;
    for (let index = 0; index < count; index++)
      modules[address + index] = [...payload.subarray(index * size).subarray(0, size)];
  }
  return modules.flat();
}

function levelsOf(wall, pixel) {
  const levels = [];
  for (const module of wall.modules) forEachPixel(module, wall.panel, (_, x, y) => levels.push(...pixel(x, y)));
  return levels;
}

/** Exports a wall. Its workspace stays as written; `pixel` repaints the picture that it shows. */
function exported(keys, pixel) {
  const path = scratch({
    'plain.json': JSON.stringify({ ...PLAIN_PANEL, name: keys.name }),
    'small.json': JSON.stringify({ extends: 'ewd-grey-127', size: { width: 40, height: 30 } }),
    'wall.json': JSON.stringify({ panel: 'plain.json', ...keys }),
  });
  const wall = loadWall(path('wall.json'));
  const result = exportWall(wall, 'qlcplus');
  for (const { name, data } of result.files) writeFileSync(path(name), data);
  const picture = path(fileOf(result, '.png').name);
  if (pixel) writeFileSync(picture, encodePng(paint(wall.width, wall.height, pixel)));
  return { wall, path, picture, workspace: path(fileOf(result, '.qxw').name) };
}

/** Starts QLC+ on a private computer, and waits until it has read the workspace's outputs. */
async function opened(workspace) {
  const computer = await privateComputer();
  const home = scratch()();
  const folders = { HOME: home, XDG_CONFIG_HOME: home, XDG_RUNTIME_DIR: home };
  const env = { ...process.env, ...folders, LC_ALL: 'C.UTF-8', QT_QPA_PLATFORM: 'offscreen' };
  // Level 1 logs warnings and worse, and nothing else.
  const desk = computer.start('qlcplus', ['--nowm', '--nogui', '--debug', '1', '--operate', '--open', workspace], {
    env,
  });
  await desk.says(/UniverseChannels/);
  return { computer, desk };
}

/** Runs QLC+ and the bridge on one private computer until the stream holds `expected`. */
async function expectShown({ path, workspace }, expected, tolerance = 0) {
  const { computer, desk } = await opened(workspace);
  const bridge = computer.cli(['run', path('wall.json'), '--no-web', '--out', `${path('out.ewds')}?format=levels`]);
  const wrong = () => {
    const levels = levelsIn(path('out.ewds'));
    return expected.filter((level, index) => !(Math.abs(levels[index] - level) <= tolerance)).length;
  };
  await eventually(
    () => wrong() === 0,
    () => `the picture, with ${wrong()} levels wrong:\n${desk.stderr}\n${bridge.stderr}`,
  );
  expect(complaintsOfFiles(desk.stderr)).toEqual([]);
}

describe.skipIf(!hasQlcplus)('real QLC+ opens the exported workspace, and the stream holds its picture', () => {
  const WIDE = { grid: { columns: 6, rows: 2 } };

  test('the 48x16 wall, with no file touched', () => {
    const show = exported(WIDE);
    const { rgb } = testPicture(48, 16);
    return expectShown(
      show,
      levelsOf(show.wall, (x, y) => rgb.subarray((y * 48 + x) * 3).subarray(0, 3)),
    );
  });

  test.each([
    [
      'a shaped wall with rotated modules and an awkward name',
      { ...SHAPED, name: AWKWARD_NAME, patch: { artnet: 300 } },
    ],
    ['a master beside the pixels', { ...WIDE, patch: { master: '1/400' } }],
    [
      'channels by position, and a master in its own universe',
      { ...CABLED, patch: { order: 'position', master: '9/1' } },
    ],
    ['16-bit mode', { ...WIDE, patch: { mode: 'rgb16', colourOrder: 'grb' } }],
    [
      'a snaked raster by sACN',
      { ...WIDE, patch: { layout: 'raster', snake: true, colourOrder: 'brg', artnet: false, sacn: 300 } },
    ],
  ])('%s', (_, keys) => {
    const show = exported(keys, knownPixel);
    return expectShown(show, levelsOf(show.wall, knownPixel));
  });

  test.each([
    ['small.json', { mode: 'grey', layout: 'raster' }, 1],
    ['epd-grey-16', { mode: 'grey' }, 0],
    ['epd-three-colour', {}, 0],
  ])('the panel %s with %j', (panel, patch, tolerance) => {
    const colours = [
      [0, 0, 0],
      [255, 255, 255],
      [255, 0, 0],
    ];
    // QLC+ rounds greys down, which can move one of 127 levels but not the middle of one of 16.
    const grey = (x, y) => Array(3).fill(((x + 3 * y) % 16) * 16 + 8);
    const show = exported(
      { panel, grid: { columns: 2, rows: 1 }, patch },
      patch.mode ? grey : (x, y) => colours[(x + 2 * y) % 3],
    );
    const rendered = show.path('rendered.ewds');
    expect(cli(['render', show.path('wall.json'), show.picture, '--out', `${rendered}?format=levels`]).status).toBe(0);
    expect(new Set(levelsIn(rendered)).size).toBeGreaterThan(2);
    return expectShown(show, levelsIn(rendered), tolerance);
  });

  test("the master's fader dims the wall", () => {
    const show = exported({ ...WIDE, patch: { master: '7/1' } }, () => [255, 255, 255]);
    writeFileSync(show.workspace, readFileSync(show.workspace, 'utf8').replace('Value="255"', 'Value="100"'));
    return expectShown(
      show,
      levelsOf(show.wall, () => [100, 100, 100]),
      1,
    );
  });

  test("faults in the files are seen in QLC+'s log", async () => {
    const show = exported(WIDE);
    const spoil = (file, good, bad) => writeFileSync(file, readFileSync(file, 'utf8').replace(good, bad));
    spoil(show.workspace, '<Address>192<', '<Address>100<');
    spoil(show.workspace, '<RunOrder>', '<Stray/>$&');
    spoil(show.path(fileOf(exportWall(show.wall, 'qlcplus'), '.qxf').name), '<Bulb', '<Odd/>$&');
    const { desk } = await opened(show.workspace);
    const complaints = () => complaintsOfFiles(desk.stderr).join('\n');
    await eventually(
      () => [/overlap/i, /Stray/, /Odd/].every((fault) => fault.test(complaints())),
      () => `three complaints in:\n${desk.stderr}`,
    );
  });
});

describe.skipIf(!hasShared)("a workspace imports, and QLC+'s capture of it renders to the known picture", () => {
  test.each([
    ['artnet-panel', 'qlcplus-artnet.pcap'],
    ['artnet-panel-lan', 'qlcplus-artnet-start.pcap'],
    ['sacn-panel', 'qlcplus-sacn.pcap'],
    ['sacn-panel-lan', 'qlcplus-sacn.pcapng'],
  ])('%s', (workspace, capture) => {
    const path = scratch({ 'plain.json': JSON.stringify(PLAIN_PANEL) });
    const options = { panel: path('plain.json'), out: path('wall.yaml') };
    const { wall } = importFile(shared(`rig/workspaces/${workspace}.qxw`), options);
    const out = `${path('out.ewds')}?format=levels`;
    expect(cli(['render', path('wall.yaml'), shared(`rig/captures/${capture}`), '--out', out]).status).toBe(0);
    expect([wall.width, wall.height]).toEqual([48, 16]);
    expect(levelsIn(path('out.ewds'))).toEqual(levelsOf(wall, knownPixel));
  });
});

test('what QLC+ logs of the computer is no complaint of our files', () => {
  const log = [
    'PulseAudioService: pa_context_connect() failed',
    'ALSA lib seq_hw.c:466:(snd_seq_hw_open) open /dev/snd/seq failed: No such file or directory',
    'Fontconfig error: Cannot load default config file',
    'QStandardPaths: wrong permissions on runtime directory',
  ];
  expect(complaintsOfFiles(log.join('\n'))).toEqual([]);
});
