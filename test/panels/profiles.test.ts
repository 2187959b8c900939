import { mkdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ditheredOfSix, nearestOfSix } from '../../src/colour/six-colour.js';
import { boardTarget } from '../../src/commission/guide/board-target.js';
import { panelDevices } from '../../src/commission/guide/panel-devices.js';
import { patchWarnings } from '../../src/diagnosis/patch-summary.js';
import { drawWall, loadPanel, VirtualBoard } from '../../src/index.js';
import { outputBudget } from '../../src/output/targets/budget.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { scratch } from '../support/files.js';
import { png, renderOf } from '../support/media.js';
import { makeWall } from '../support/walls.js';

const BUNDLED = ['waveshare-4in2-v2', 'waveshare-7in5-v2', 'waveshare-2in13b-v4', 'waveshare-7in3e', 'it8951'];
const BIG = 'waveshare-7in5-v2';
const SPI = 'spi:/dev/spidev0.0';

describe('profiles', () => {
  test.each(BUNDLED)('%s is one fixture of a universe, and has no DC budget', (panel) => {
    const wall = makeWall({ panel, grid: '1x1' });
    expect([wall.universes, wall.panel.dcBudget, patchWarnings(wall)]).toEqual([[1], false, []]);
    expect(wall.panel.restMs).toBe(panel === 'it8951' ? 1000 : 180_000);
  });

  test('20x12 cells take 240 channels in grey mode', () => {
    const wall = makeWall({ panel: { extends: BIG, size: '20x12' }, grid: '1x1', patch: { mode: 'grey' } });
    expect([wall.slotOf.length, wall.slotOf.at(-1)]).toEqual([240, 239]);
  });

  const table = (steps) => ({ extends: BIG, controller: { updates: { full: { steps } } } });
  test.each([
    [{ extends: BIG, greys: 16 }, /shows 2 or 4/],
    [{ extends: BIG, grays: 4, update: 'partial' }, /with four greys this panel has only full/],
    [{ extends: 'waveshare-7in3e', greys: 4 }, /no greys/],
    [{ extends: 'waveshare-7in3e', update: 'fast' }, /only full/],
    [{ extends: BIG, size: '480x800' }, /only 800x480 pixels/],
    [{ extends: BIG, dcBudget: 60 }, /dcBudget does not apply/],
    [{ extends: 'epd-grey-16', greys: 4 }, /only for epd-factory/],
    [{ scheme: 'epd-factory', size: '2x2' }, /controller.family is missing/],
    [table('reset 3C:5 10:new=01 12 refresh'), /"3c:5" is not a step/],
    [table('10:new=01 12 refresh'), /starts with reset/],
    [table('reset 10:new=01 12 wait'), /needs refresh/],
    [table('reset 10:new=012 12 refresh'), /for each of the 2 levels/],
    [table('reset 10:old=01 13:new=01 12 refresh'), /only a partial update/],
  ])('%j is refused', (keys, message) => {
    expect(() => loadPanel(scratch({ 'panel.json': JSON.stringify(keys) })('panel.json'))).toThrow(message);
  });

  test('a short rest is allowed, with the life that it leaves', () => {
    const wall = makeWall({ panel: { extends: BIG, rest: '0.55s' }, grid: '1x1', outputs: SPI });
    expect(patchWarnings(wall)).toEqual([expect.stringMatching(/asks for 180s.*1,000,000 updates lasts 12 days/)]);
    const usual = makeWall({ panel: BIG, grid: '1x1', outputs: SPI });
    expect(outputBudget(usual, usual.outputs[0]).summary).toMatch(/5\.7 years/);
  });

  test('in the cold every update is full, and below freezing there is a warning', () => {
    const walls = [20, 5, -5].map((temperature) => makeWall({ panel: BIG, temperature }));
    expect(walls.map((wall) => [wall.panel.factory.update, patchWarnings(wall).length])).toEqual([
      ['partial', 0],
      ['full', 0],
      ['full', 1],
    ]);
  });
});

describe('colour', () => {
  async function boardAfter(panel, pixel) {
    const wall = makeWall({ panel, grid: '1x1', patch: { layout: 'raster' } });
    const board = new VirtualBoard();
    board.push(await renderOf(wall, png(wall.width, wall.height, pixel)), 0);
    return board;
  }

  test.each([2, 4])('with spatialDither, %i greys mix to the shade, and black and white stay pure', async (greys) => {
    const shades = [0, 60, 200, 255];
    const panel = { extends: BIG, size: '64x64', greys, spatialDither: true };
    const levels = (await boardAfter(panel, (_, y) => Array(3).fill(shades[y >> 4]))).levelsOf(0);
    const means = shades.map((_, band) => levels.slice(band * 1024, (band + 1) * 1024).reduce((a, b) => a + b) / 1024);
    expect([means[0], means[3]]).toEqual([0, greys - 1]);
    for (const band of [1, 2]) expect(means[band] / (greys - 1)).toBeCloseTo(shades[band] / 255, 1.7);
  });

  const INKS = ['000', '111', '110', '100', '001', '010'].map((ink) => [...ink].map(Number));
  test('six inks are themselves, and mix to the colours between', () => {
    for (const [level, ink] of INKS.entries()) {
      const colour = ink.map((part) => part * 65535);
      expect([nearestOfSix(...colour), ditheredOfSix(...colour, 0), ditheredOfSix(...colour, 65535)]).toEqual(
        Array(3).fill(level),
      );
    }
    for (const colour of ['1 0.5 0', '0.2 0.6 0.3', '0.5 0.1 0.4'].map((each) => each.split(' ').map(Number))) {
      const inks = Array.from(
        { length: 1024 },
        (_, at) => INKS[ditheredOfSix(...colour.map((part) => part * 65535), at * 64)],
      );
      for (const part of [0, 1, 2]) expect(inks.filter((ink) => ink[part]).length / 1024).toBeCloseTo(colour[part], 2);
    }
  });

  test('a preview shows each of the six as its colour', async () => {
    const board = await boardAfter({ extends: 'waveshare-7in3e', size: '6x1' }, (x) =>
      INKS[x].map((part) => part * 255),
    );
    expect([...drawWall(board).rgb].map((part) => Number(part > 128))).toEqual(INKS.flat());
  });
});

describe('targets', () => {
  test("the defaults are Waveshare's HAT, and every line can be moved", () => {
    expect(parseTarget(SPI)).toMatchObject({ chip: undefined, lines: { dc: 25, rst: 17, busy: 24, power: 18 } });
    const { chip, lines } = parseTarget(`${SPI}?chip=/dev/gpiochip4&CS=5&dc=22&rst=GPIO27&busy=17&power=none`);
    expect([chip, lines]).toEqual(['/dev/gpiochip4', { cs: 5, dc: 22, rst: 27, busy: 17 }]);
  });

  test.each(['1530', '-1530', '1.53', '-1.53V', '−1,53 v', '1530mV'])('vcom=%s is 1,530 mV', (text) => {
    expect(parseTarget(`it8951:/dev/sg0?vcom=${text}`).vcom).toBe(1530);
  });

  const pair = (first, second) => [first, second].map((to, modules) => ({ to, modules }));
  test.each([
    ['it8951', 'it8951:/dev/sg0', /needs vcom.*ribbon cable/],
    ['it8951', SPI, /needs vcom.*ribbon cable/],
    ['it8951', 'it8951:/dev/sg0?vcom=15300', /vcom must be from/],
    ['it8951', '/dev/sg0', /probably mean it8951:\/dev\/sg0/],
    [BIG, '/dev/spidev0.0', /probably mean spi:\/dev\/spidev0.0/],
    [BIG, `${SPI}?vcom=1530`, /Remove vcom/],
    [BIG, `${SPI}?rst=24`, /rst and busy are both GPIO 24/],
    [BIG, `${SPI}?busy=none`, /number of a GPIO line/],
    [BIG, SPI, /is one panel, and is given 2 modules/],
    [BIG, 'tcp://127.0.0.1:7000?format=drive', /only format=levels/],
    ['epd-grey-16', SPI, /panel: waveshare-7in5-v2/],
    [BIG, pair(SPI, `${SPI}?cs=5&rst=6&busy=13`), /each needs a chip select/],
    [BIG, pair(`${SPI}?cs=5`, `${SPI}?cs=5&rst=6&busy=13`), /GPIO 5 for cs/],
    [BIG, pair(SPI, 'spi:/dev/spidev0.1?rst=6'), /GPIO 24 for busy/],
    ['it8951', pair('it8951:/dev/sg0?vcom=1530', 'it8951:/dev/sg0?vcom=1600'), /write over/],
  ])('%s on %j is refused', (panel, outputs, message) => {
    expect(() => makeWall({ panel, grid: '2x1', outputs })).toThrow(message);
  });
});

test('the guide lists SPI devices, and IT8951s by their lasting names, but no disk', async () => {
  const scsi = (number, vendor, model, disk) => {
    const device = `sys/class/scsi_generic/sg${number}/device`;
    return {
      [`${device}/vendor`]: `${vendor}\n`,
      [`${device}/model`]: `${model}\n`,
      [`${device}/block/${disk}/size`]: '',
    };
  };
  const path = scratch({
    'dev/spidev0.0': '',
    ...scsi(0, 'SanDisk ', 'Ultra', 'sda'),
    ...scsi(1, 'Generic ', 'Storage RamDisc ', 'sdb'),
    ...scsi(2, 'Generic ', 'Storage RamDisc ', 'sdc'),
  });
  mkdirSync(path('dev/disk/by-path'), { recursive: true });
  symlinkSync('../../sdb', path('dev/disk/by-path/usb-0:1.2'));
  const listed = async (isIt8951) =>
    (await panelDevices(isIt8951, path('dev'), path('sys'))).map(({ target, needsVcom }) => [
      target.replace(path(), ''),
      needsVcom,
    ]);
  expect(await listed(false)).toEqual([[SPI, false]]);
  expect(await listed(true)).toEqual(
    ['it8951:/dev/disk/by-path/usb-0:1.2', 'it8951:/dev/sg2', SPI].map((to) => [to, true]),
  );
  expect(['/dev/spidev0.0', 'SPI:/dev/spidev0.0'].map(boardTarget)).toEqual([SPI, SPI]);
});
