import { readFileSync, writeFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { eventually } from '../support/processes.js';
import { hasQlcplus, startQlcplus } from '../support/qlcplus.js';
import { sender } from '../support/running.js';
import { hasBrowser, reads } from '../control/show.js';
import { inspect, PHONE, settled, shapesOffered, SIDE, site } from '../commission/guide/builder.js';

const button = (page, name) => page.getByRole('button', { name });
const placeName = ({ row, column }) => `Row ${row + 1}, column ${column + 1}:`;

async function downloaded(page, press) {
  const [download] = await Promise.all([page.waitForEvent('download'), press()]);
  return readFileSync(await download.path());
}

/** Two taps. Gives the name of the picture that matched. */
async function tapAnswer(page, arrow) {
  await button(page, placeName(arrow)).tap();
  await settled(page);
  const match = page.locator('.turns button').nth((await shapesOffered(page)).indexOf(arrow.shape));
  const name = await match.getAttribute('aria-label');
  await match.tap();
  await settled(page);
  return name;
}

/**
 * Where the wall breaks the workspace's picture, which has a white corner, and in which red rises to the right and
 * green downwards. Any module that is turned, mirrored or misplaced makes one of them fall, or fail to rise across it.
 */
function breaksInFade(pixel, width, height) {
  const breaks = Math.min(...pixel(0, 0)) > 200 ? [] : ['no white corner'];
  for (let y = 2; y < height; y++)
    for (let x = 2; x < width; x++) {
      const [red, green] = pixel(x, y);
      const falls = red < pixel(x - 1, y)[0] || green < pixel(x, y - 1)[1];
      const isCorner = x % SIDE === SIDE - 1 && y % SIDE === SIDE - 1;
      const isFlat = isCorner && (red <= pixel(x - SIDE + 1, y)[0] || green <= pixel(x, y - SIDE + 1)[1]);
      if (falls || isFlat) breaks.push([x, y]);
    }
  return breaks;
}

describe.skipIf(!hasBrowser)('the set-up page in Chromium', () => {
  test('a scrambled wall of twelve modules on three boards is commissioned by taps, and real QLC+ shows upright on it', async (context) => {
    const wall = await site({ columns: 6, rows: 2, boards: 3, seed: 7 });
    const comments = readFileSync(wall.path('wall.yaml'), 'utf8').match(/# .*/g);
    const page = await wall.open(PHONE);
    await inspect(page, '01-no-boards');
    for (const number of [1, 2, 3]) {
      await page.getByLabel(/board's address/).fill(`127.0.0.1:700${number}`);
      await button(page, 'Add').first().tap();
      await reads(page, `[aria-label="Board ${number}"]`, /Up[^]*4 modules/);
    }
    await button(page, 'Flash Board 2').tap();
    await eventually(() => wall.litModules().filter(({ shape }) => !shape.includes('0')).length === 4);
    expect(wall.litModules()).toHaveLength(4);
    await inspect(page, '02-boards');

    await button(page, 'Next: Place').tap();
    await inspect(page, '03-where');
    const turns = [];
    for (let arrow; turns.length < 12;) turns.push(await tapAnswer(page, (arrow = await wall.nextArrow(arrow))));
    expect(turns.join()).toMatch(/mirrored/);
    expect(new Set(turns).size).toBeGreaterThan(3);
    await reads(page, 'h2', /12 modules are placed/);
    await inspect(page, '04-placed');

    await button(page, 'Next: Prove').tap();
    await eventually(() => wall.litModules().length === 12);
    await inspect(page, '05-prove');

    await button(page, 'Next: Desk').tap();
    const files = unzipSync(await downloaded(page, () => button(page, 'QLC+').tap()));
    await reads(page, 'main ol', /\.qxw/);
    await inspect(page, '06-desk');

    await button(page, 'Next: Save').tap();
    await page.getByText('Show the lines that change').tap();
    await reads(page, 'main', /Adds the board tcp:\/\/127.0.0.1:7003, with 4 modules[^]*\+ +- \{ address/);
    await inspect(page, '07-review');
    await button(page, 'Save the wall').tap();
    await reads(page, 'h2', /^Saved/);
    await inspect(page, '08-saved');
    expect(readFileSync(wall.path('wall.yaml'), 'utf8').match(/# .*/g)).toEqual(comments);

    // What is proved from here on is the saved file, in a bridge that has never seen the guide.
    await wall.bridge.stop();
    if (!hasQlcplus) context.skip('QLC+ is not installed');
    for (const [name, data] of Object.entries(files)) writeFileSync(wall.path(name), data);
    await wall.computer.cli(['run', wall.path('wall.yaml'), '--for', '2m']).says(/Listening/);
    await startQlcplus(wall.computer, wall.path(Object.keys(files).find((name) => name.endsWith('.qxw'))));
    const breaks = () => breaksInFade(wall.look(), 6 * SIDE, 2 * SIDE);
    await eventually(
      () => breaks().length === 0,
      () => `an unbroken picture: ${JSON.stringify(breaks())}`,
    );
  }, 240_000);

  test('every step works by keyboard, with a board that never answers, Listen, a refusal, a replaced module and a backup', async () => {
    const wall = await site({ columns: 2, rows: 1, boards: 1, seed: 3, flags: ['--silent'] });
    const page = await wall.open(PHONE);
    const { keyboard } = page;
    const tabTo = async (target) => {
      await target.waitFor();
      for (let presses = 0; !(await target.evaluate((each) => each === document.activeElement)); presses++) {
        expect(presses).toBeLessThan(40);
        await keyboard.press('Tab');
      }
    };
    const press = async (name) => {
      await tabTo(button(page, name).first());
      await keyboard.press('Enter');
      await settled(page);
    };
    const enter = async (label, text) => {
      await tabTo(page.getByRole('textbox', { name: label }));
      await keyboard.type(`${text}\n`);
      await settled(page);
    };
    /** The focus is expected to be on the wall already. */
    const answer = async ({ column, shape }, screen) => {
      for (const key of ['Home', ...Array(column).fill('ArrowRight'), 'Space']) await keyboard.press(key);
      if (screen) await inspect(page, screen);
      await tabTo(page.locator('.turns button').nth((await shapesOffered(page)).indexOf(shape)));
      await keyboard.press('Enter');
      await settled(page);
    };

    await enter("board's address", wall.path('wall.yaml'));
    await reads(page, '[role=alert]', /device/);
    await inspect(page, '11-refused');
    await keyboard.press('Control+A');
    await enter("board's address", '127.0.0.1:7001');
    await reads(page, 'main li', /Up/);
    await press('Next: Place');
    await enter('Modules across', '2');
    await press('Modules down: one fewer');
    await tabTo(page.locator('.wall [tabindex="0"]'));
    const first = await wall.nextArrow();
    await answer(first, '12-which-way');
    await inspect(page, '13-next');
    const second = await wall.nextArrow(first);
    await answer(second);
    await press('Undo');
    await reads(page, 'main', /1 placed/);
    await tabTo(page.locator('.wall [tabindex="0"]'));
    await answer(second);

    await keyboard.press('Enter');
    await inspect(page, '14-module');
    await press('It has been replaced');
    await answer(await wall.nextArrow(first));
    await press('Next: Prove');
    await press('Next: Desk');
    await press('Listen');
    sender(
      wall.computer,
      `for (let n = 0; n < 2400; n++, await sleep(25))
      await send(encodeArtDmx({ universe: 9, slots: new Uint8Array(512).fill(255, 0, 384) }), 6454, '127.0.0.1')`,
    );
    await reads(page, 'main', /Art-Net 9, 2 modules each: use that\?/);
    await tabTo(button(page, 'Use that').first());
    await inspect(page, '15-listen');
    await press('Use that');
    await eventually(() => wall.litModules().filter(({ shape }) => !shape.includes('0')).length === 2);

    await press('Next: Save');
    await enter("The wall's name", '<b>Hall</b>: 1');
    await press('Save the wall');
    const saved = readFileSync(wall.path('wall.yaml'), 'utf8');
    expect(saved).toMatch(/name: "<b>Hall<\/b>: 1"[^]*artnet: 9/);
    const zip = await downloaded(page, () => press('Back up'));
    await enter("The wall's name", 'Other');
    await press('Save the wall');
    page.once('dialog', (dialog) => dialog.accept());
    await page.getByLabel('Restore').setInputFiles({ name: 'wall.zip', mimeType: 'application/zip', buffer: zip });
    await eventually(async () => (await page.getByRole('textbox').inputValue()) === '<b>Hall</b>: 1');
    expect(readFileSync(wall.path('wall.yaml'), 'utf8')).toBe(saved);
  }, 240_000);
});
