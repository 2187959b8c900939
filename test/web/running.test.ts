import { readFileSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { eventually } from '../support/processes.js';
import { paint } from '../support/walls.js';
import { hasBrowser, levelsSent, openPage, reads, sender, seriousFaults, shows, venue } from '../control/show.js';

const LAPTOP = { width: 1366, height: 768 };
const PHONE = { width: 360, height: 740 };

/** The controls and texts that something else lies over, once each is scrolled to. */
const covered = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('button, input, .banner b, #warnings b')]
      .filter((element) => element.checkVisibility())
      .filter((element) => {
        element.scrollIntoView({ block: 'nearest' });
        const [{ left, top, width, height }] = element.getClientRects();
        const over = document.elementFromPoint(left + width / 2, top + height * 0.8);
        return !element.contains(over) && !over?.contains(element);
      })
      .map((element) => element.id || element.textContent),
  );

/** Presses Tab until the control has the focus. */
async function tabTo(page, selector) {
  for (let presses = 0; !(await page.locator(`${selector}:focus`).count()); presses++) {
    expect(presses, selector).toBeLessThan(80);
    await page.keyboard.press('Tab');
  }
}

describe.skipIf(!hasBrowser)('running a wall from the page, in Chromium', () => {
  test('a second page ends the blackout that the first began, at the level that the first had set', async () => {
    const { computer, run } = await venue();
    const bridge = await run();
    sender(computer, { level: 200 });
    const first = await openPage(computer);
    await first.locator('#master').fill('102');
    await shows(bridge, 0, 80);
    await first.locator('#blackout').click();
    await shows(bridge, 0, 0);
    const second = await openPage(computer);
    await second.locator('#blackout[aria-pressed=true]').click();
    await shows(bridge, 0, 80);
    await reads(first, '#master-level', /40%/);
    await first.locator('#blackout[aria-pressed=false]').waitFor();
  });

  test('the master and a coloured pattern work by keyboard, and their banners cover nothing', async () => {
    const { computer, run } = await venue();
    const bridge = await run();
    sender(computer, { level: 200 });
    const page = await openPage(computer, undefined, { viewport: LAPTOP });
    const press = async (selector, key) => {
      await tabTo(page, selector);
      await page.keyboard.press(key);
    };
    await reads(page, '#sources', /Shown/);
    await reads(page, '#timing', /Packets are read\s+(in batches|one at a time)/);

    await press('#master', 'Home');
    await shows(bridge, 0, 0);
    await reads(page, '#dimmed:visible, #sources', /Blackout[^]*Blacked out/);
    await page.locator('#master').fill('51');
    await shows(bridge, 0, 40);
    // A press asks for the opposite of what the button shows, and the board may learn of a change before the page does.
    for (const [isPressed, level] of [
      [false, 0],
      [true, 40],
    ]) {
      await page.locator(`#blackout[aria-pressed=${isPressed}][aria-busy=false]`).waitFor();
      await press('#blackout', 'Enter');
      await shows(bridge, 0, level);
    }
    await press('#full', 'Space');
    await shows(bridge, 0, 200);
    await page.locator('#dimmed').waitFor({ state: 'hidden' });

    const placeOfButtons = () =>
      page.locator('#patterns').evaluate((element) => element.getBoundingClientRect().top + window.scrollY);
    const before = await placeOfButtons();
    await page.locator('#level').fill('100');
    await page.locator('#tint').fill('#ff0000');
    await eventually(() => levelsSent(bridge, 0).at(-1).slice(0, 6).join() === '100,0,0,100,0,0');
    await reads(page, '#sources', /Overridden/);
    await page.locator('#master').fill('128');
    await reads(page, '#dimmed:visible', /Master at 50%/);
    expect(await placeOfButtons()).toBe(before);
    for (const size of [LAPTOP, PHONE]) {
      await page.setViewportSize(size);
      expect([await covered(page), await seriousFaults(page)]).toEqual([[], []]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(size.width);
    }
  });

  test("a board's answers are shown, and its modules are hatched and named once it is dead", async () => {
    const outputs = [{ to: 'tcp://127.0.0.1:7001', modules: '2-3' }];
    const { computer, path } = await venue({ outputs: [...outputs, { to: '-', modules: '0-1' }] });
    const board = computer.cli(['board', '--listen', outputs[0].to, '--modules', '2-3']);
    await computer.cli(['run', path('wall.json')]).says(/Listening/);
    sender(computer, { level: 255 });
    const page = await openPage(computer);
    await page.getByRole('button', { name: 'Modules' }).click();
    /** For the upper and the lower modules, whether a strip across them is of one light colour. */
    const isLit = async () => {
      const { width, height, data, channels } = decode(await page.locator('#wall').screenshot());
      const greenAt = (x, share) => data[(Math.floor(height * share) * width + (width >> 1) + x) * channels + 1];
      return [0.25, 0.75]
        .map((share) => Array.from({ length: 40 }, (_, x) => greenAt(x, share)).every((green) => green > 150))
        .join();
    };
    await reads(page, '#outputs', /Modules 2-3[^]*The board says: .*addresses 2-3/);
    await eventually(async () => (await isLit()) === 'true,true');
    await board.stop('SIGKILL');
    await reads(page, '#unreached:visible', /modules 2-3/);
    expect(await isLit()).toBe('true,false');
    // As short as this, the list scrolls, as it does for a wall of many boards.
    await page.locator('#outputs').evaluate(({ style }) => (style.maxHeight = '2rem'));
    expect(await seriousFaults(page)).toEqual([]);
  });

  test('a phone uploads the idle picture, backs up, goes back a version and restores', async () => {
    const { computer, path, run } = await venue({ idle: { picture: 'first.png', after: '0s' } });
    const flat = (grey) => Buffer.from(encodePng(paint(4, 4, () => [grey, grey, grey])));
    writeFileSync(path('first.png'), flat(30));
    const bridge = await run(['--edit']);
    const page = await openPage(computer, (await bridge.says(/Monitor: (\S+)/))[1], {
      viewport: PHONE,
      hasTouch: true,
    });
    const button = (name) => page.getByRole('button', { name });
    const choose = async (name, files) =>
      (await Promise.all([page.waitForEvent('filechooser'), button(name).tap()]))[0].setFiles(files);
    page.on('dialog', (dialog) => dialog.accept());
    await shows(bridge, 0, 30);

    await choose('Upload a picture', { name: 'notes.png', mimeType: 'image/png', buffer: Buffer.from('%PDF-1.4') });
    await reads(page, '#failure:visible', /PDF/);
    await choose('Upload a picture', { name: 'logo.png', mimeType: 'image/png', buffer: flat(120) });
    await shows(bridge, 0, 120);
    expect(JSON.parse(readFileSync(path('wall.json'), 'utf8')).idle).toEqual({ picture: 'wall-idle.png', after: '0s' });
    const [backup] = await Promise.all([page.waitForEvent('download'), button('Back up').tap()]);

    await page.getByText('Earlier versions').tap();
    await button('Go back').tap();
    await shows(bridge, 0, 30);
    expect(await seriousFaults(page)).toEqual([]);
    await choose('Restore a backup', await backup.path());
    await shows(bridge, 0, 120);
  });

  test('the demo says how to set up a wall', async () => {
    const { computer, run } = await venue();
    await run(['--demo']);
    await reads(await openPage(computer), '#demo:visible', /ewd-bridge setup/);
  });
});
