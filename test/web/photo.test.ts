import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { locate } from '../../src/commission/photo/locate.js';
import { readPhoto } from '../../src/commission/photo/read-photo.js';
import { encodePng } from '../../src/files/pictures/png.js';
import { boardAddresses } from '../../src/model/wall.js';
import { loadWall } from '../../src/profile/wall.js';
import { mount } from '../../src/simulation/board/mounting.js';
import { inspect, PHONE, settled, site } from '../commission/guide/builder.js';
import { painted, photoOf, shoot, SQUARE } from '../commission/photo/photos.js';
import { fromTheFront } from '../commission/photo/walls.js';
import { hasBrowser, reads } from '../control/show.js';
import { scratch } from '../support/files.js';
import { jpeg } from '../support/media.js';
import { eventually } from '../support/processes.js';

const range = (length) => [...Array(length).keys()];
const button = (page, name) => page.getByRole('button', { name });

/** Where a virtual board has hung its modules, by their numbers on it. */
const hidden = (seed, grid, part) =>
  mount({ seed, grid, part }, range(grid.columns * grid.rows), { panel: SQUARE }).modules;

async function takePhoto(page, file) {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.locator('main label.button').tap()]);
  await chooser.setFiles(file);
}

const asFile = (picture) => ({ name: 'photo.png', mimeType: 'image/png', buffer: Buffer.from(encodePng(picture)) });

describe.skipIf(!hasBrowser)('a photo in the set-up page, in Chromium', () => {
  test('192 scrambled modules on three boards are commissioned from one photo, with nothing typed and eight taps', async () => {
    const grid = { columns: 16, rows: 12 };
    const photo = scratch()('wall.png');
    const wall = await site({ ...grid, boards: 3, seed: 7, host: '0.0.0.0', flags: ['--png', photo, '--photo'] });
    const page = await wall.open(PHONE);
    // A tap on a label also clicks its input, so touches are counted.
    await page.evaluate(() => {
      window.taps = 0;
      document.addEventListener('touchend', () => window.taps++, true);
    });
    await button(page, 'Add all 3').tap();
    await reads(page, 'main ul', /(Up[^]*64 modules[^]*){3}/);
    await button(page, 'Next: Place').tap();
    await inspect(page, '20-photo-offered');
    await button(page, 'Place them all from a photo').tap();
    // As somebody waits for the whole wall to change before pressing the shutter.
    let buffer = Buffer.alloc(0);
    await eventually(() => {
      if (!existsSync(photo) || readFileSync(photo).equals(buffer)) return false;
      buffer = readFileSync(photo);
      return locate(readPhoto(photo, buffer), { panel: SQUARE, addresses: range(192) }).outlines.length === 192;
    });
    await takePhoto(page, { name: 'wall.png', mimeType: 'image/png', buffer });
    await reads(page, 'main', /This photo placed 192 modules[^]*16 across and 12 down/);
    expect(await page.locator('.photo polygon.sure').count()).toBe(192);
    await inspect(page, '21-photo-found');
    for (const name of ['Next: Prove', 'Next: Desk', 'Next: Save', 'Save the wall']) {
      await button(page, name).tap();
      await settled(page);
    }
    await reads(page, 'h2', /^Saved/);
    expect(await page.evaluate('taps')).toBe(8);

    const { outputs, modules } = loadWall(wall.path('wall.yaml'));
    const believed = outputs.map((output) =>
      boardAddresses(output).map((wire, at) => {
        const { x, y, rotate, flip } = modules.find(({ address }) => address === output.addresses[at]);
        return { address: wire, x, y, rotate, flip };
      }),
    );
    expect(believed).toEqual([1, 2, 3].map((number) => hidden('7', grid, { number, of: 3 })));
  }, 240_000);

  test('a blurred photo is told so, one on its side is drawn upright, and a pair rings a dead pixel', async () => {
    const grid = { columns: 4, rows: 2 };
    const modules = hidden('3', grid);
    const page = await (await site({ ...grid, boards: 1, seed: 3 })).open(PHONE);
    const small = { width: 480, height: 360 };
    await page.getByLabel(/board's address/).fill('127.0.0.1:7001');
    await button(page, 'Add').first().tap();
    await reads(page, '[aria-label="Board 1"]', /Up[^]*8 modules/);
    await button(page, 'Next: Place').tap();
    await button(page, 'Place them all from a photo').tap();
    await takePhoto(page, { name: 'notes.jpg', mimeType: 'image/jpeg', buffer: Buffer.from('Not a photo') });
    await reads(page, 'body', /PNG, JPEG or GIF/);
    await takePhoto(page, asFile(photoOf(modules, { ...small, blur: 8 })));
    await reads(page, 'main', /placed no module. The photo seems blurred/);

    // Square on, the wall takes the middle three quarters of the photo's width.
    const { width, height, rgb } = photoOf(modules, { ...small, yaw: 0, tilt: 0, roll: 0, barrel: 0 });
    const stored = (x, y) => rgb.subarray((x * width + width - 1 - y) * 3).subarray(0, 3);
    await takePhoto(page, { name: 'IMG.JPG', mimeType: 'image/jpeg', buffer: jpeg(height, width, stored, 6) });
    await reads(page, 'main', /placed 8 modules[^]*4 across and 2 down/);
    const image = await page.getByAltText('The photo').boundingBox();
    const outlines = await Promise.all((await page.locator('.photo polygon').all()).map((each) => each.boundingBox()));
    expect(image.width / image.height).toBeCloseTo(4 / 3, 1);
    expect((Math.min(...outlines.map(({ x }) => x)) - image.x) / image.width).toBeCloseTo(0.125, 1);

    await button(page, 'Back to the places').tap();
    await button(page, 'Find stuck pixels').tap();
    for (const [at, name] of ['codes', 'codes-inverse'].entries()) {
      await reads(page, 'h2', new RegExp(`photo ${at + 1} of 2`));
      const dead = (5 * 64 + 2 * 8 + 6) * 3;
      const own = painted(modules, SQUARE, name).fill(0, dead, dead + 3);
      const file = asFile(shoot(fromTheFront(modules, SQUARE, own), { ...small, yaw: 5 * at, glare: 0 }));
      // The page redraws a kind of file that it does not send as it is.
      await takePhoto(page, at === 0 ? { ...file, mimeType: 'image/webp' } : file);
    }
    const place = `Row ${modules[5].y / 8 + 1}, column ${modules[5].x / 8 + 1}`;
    await reads(
      page,
      'main',
      new RegExp(`1 stuck pixel in the 8 modules[^]*${place}: its own pixel 7 of row 3 stays dark`),
    );
    expect(await page.locator('.photo circle').count()).toBe(1);
    await inspect(page, '22-stuck-pixel');
  }, 240_000);
});
