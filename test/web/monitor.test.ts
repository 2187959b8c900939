import { readFileSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { paletteOf } from '../../src/simulation/optics/palette.js';
import { eventually } from '../support/processes.js';
import { knownPixel, makeWall, paint } from '../support/walls.js';
import { hasBrowser, levelsSent, openPage, reads, sender, seriousFaults, shows, venue, WALL } from '../control/show.js';

/** The known picture as the two universes of the wall. */
const KNOWN_SLOTS = [0, 8].map((top) =>
  [0, 8].flatMap((left) => [...paint(8, 8, (x, y) => knownPixel(left + x, top + y)).rgb]),
);

/** The middle of each of the wall's 16x16 pixels in a screenshot. */
async function seenOn(page) {
  const { width, height, data, channels } = decode(await page.locator('#wall').screenshot());
  const scale = Math.min(width, height) / 16;
  const at = (index, side) => Math.floor(side / 2 + (index - 7.5) * scale);
  return paint(16, 16, (x, y) => data.subarray((at(y, height) * width + at(x, width)) * channels).slice(0, 3)).rgb;
}

describe.skipIf(!hasBrowser)('the page in Chromium', () => {
  test('shows the picture that was sent, and follows a pixel picked by keyboard or pointer', async () => {
    const { computer, run } = await venue();
    await run();
    const name = '<img src=x onerror=alert(1)><b>Desk</b>';
    sender(computer, { slots: KNOWN_SLOTS, name, priority: 120 });
    const page = await openPage(computer);

    const [sent, expected, palette] = [paint(16, 16).rgb, new Uint8Array(768), paletteOf(makeWall().panel)];
    for (let at = 0; at < 768; at += 3) palette(sent, at, expected, at);
    expect(new Set(expected).size).toBeGreaterThan(50);
    await page.getByRole('button', { name: 'Modules' }).click();
    await eventually(async () => isDeepStrictEqual(await seenOn(page), expected));

    await page.locator('#wall').focus();
    for (const key of ['ArrowRight', 'Shift+ArrowRight', 'Shift+ArrowDown', 'ArrowRight'])
      await page.keyboard.press(key);
    await reads(page, '#pixel', /Pixel 9, 8 module 3, row 0, column 1/);
    const cells = (table) => page.locator('#pixel table').nth(table).locator('td').allInnerTexts();
    const values = knownPixel(9, 8).map(String);
    expect(await cells(0)).toEqual(values.flatMap((value, index) => ['2', String(196 + index), name, value]));
    expect((await cells(1)).filter((_, index) => index % 3 === 1)).toEqual(values);
    // Level 46 is on for subframes 0 to 46.
    expect(await page.locator('#pixel .cyan path').last().getAttribute('d')).toBe('M0 0H0V0H47V1H256');
    await reads(page, '#channels .picked', /^196\s46\s197\s130\s198\s170$/);

    await page.getByRole('button', { name: 'Zoom in' }).click();
    await page.locator('#wall').press('-');
    const { width, height } = await page.locator('#wall').boundingBox();
    await page.locator('#wall').click({ position: { x: width / 2 - (height / 16) * 5.5, y: (height / 16) * 3.5 } });
    await reads(page, '#pixel', /Pixel 2, 3 module 0/);

    // The source's name is HTML, and is shown as text wherever it stands.
    expect(await page.locator('#sources bdi').innerText()).toBe(name);
    expect(await page.locator('#universes bdi').allInnerTexts()).toEqual([name, name]);
    expect(await page.locator('main img, bdi *').count()).toBe(0);
    await reads(page, '#sources', /sACN · 127\.0\.0\.1 · priority 120/);
  });

  test('sends a pattern to the stream and releases it, resets counters and downloads files, on a phone', async () => {
    const { computer, run } = await venue();
    const bridge = await run();
    const desk = sender(computer, { level: 90 });
    const phone = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };
    const page = await openPage(computer, undefined, phone);
    const press = (name) => page.getByRole('button', { name, exact: true }).tap();
    await shows(bridge, 0, 90);

    await page.locator('#module').fill('3');
    await press('White');
    await shows(bridge, 3, 255);
    expect(new Set(levelsSent(bridge, 2).flat())).toEqual(new Set([90]));
    await reads(page, '#override', /white\.\sIt overrides the console on module 3/);
    await page.locator('#module').fill('');
    await press('Black');
    await shows(bridge, 0, 0);
    await press('Release');
    await shows(bridge, 3, 90);
    await page.locator('#override').waitFor({ state: 'hidden' });

    await page.locator('#module').fill('44');
    await press('White');
    await reads(page, '#failure', /44/);
    await press('Dismiss');

    const [download] = await Promise.all([page.waitForEvent('download'), press('Patch sheet')]);
    expect(download.suggestedFilename()).toMatch(/\.(csv|zip)$/);
    expect(readFileSync(await download.path()).length).toBeGreaterThan(100);

    await desk.stop();
    const packets = '#universes td:nth-child(4)';
    await reads(page, packets, /^[1-9]/);
    await press('Reset counters');
    await reads(page, packets, /^0\n0$/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  test('says when the bridge has gone, and recovers when it restarts with another wall', async () => {
    const { computer, path, run } = await venue();
    const bridge = await run();
    sender(computer, { level: 77 });
    const page = await openPage(computer);
    await reads(page, '#state', /Live/);
    await bridge.stop('SIGKILL');
    await reads(page, '#offline:visible', /not answering/);

    writeFileSync(path('wall.json'), JSON.stringify({ ...WALL, name: 'Long', grid: { columns: 30, rows: 1 } }));
    await run();
    await reads(page, 'header', /Long\s+240×8/);
    expect(await page.locator('#offline').isVisible()).toBe(false);
    await reads(page, '#channels li:first-child', /77/);
    await page.getByRole('button', { name: 'Next' }).click();
    await reads(page, '#universes button', /^13\n14\n15$/);
  });

  test('needs the token from another computer, and works with it', async () => {
    const { computer, run } = await venue();
    const laptop = await computer.peer();
    const bridge = await run(['--web', '0.0.0.0:8454']);
    const [url] = await bridge.says(/http:\/\/10\.77\.0\.1:8454\/\?token=[\w-]+/);
    const page = await openPage(laptop, url);
    await page.getByRole('button', { name: 'White', exact: true }).click();
    await shows(bridge, 0, 255);

    const without = await page.evaluate(async () => {
      const paths = ['/', '/api/status', '/api/wall.png', '/metrics', '/healthz', '/page/web/monitor/main.js'];
      const replies = await Promise.all([
        ...paths.map((path) => fetch(path)),
        fetch('/api/pattern', { method: 'DELETE' }),
      ]);
      const socket = new WebSocket(`ws://${location.host}/api/live`);
      const feed = await new Promise((resolve) => (socket.onopen = socket.onerror = ({ type }) => resolve(type)));
      return [...new Set(replies.map(({ status }) => status)), feed];
    });
    expect(without).toEqual([401, 'error']);

    await page.goto((await bridge.says(/To watch only: (\S+)/))[1]);
    await reads(page, '#setup-how', /only watches/);
    await reads(page, '#override', /white/);
    expect(await page.getByRole('button', { name: /White|Release|Blackout|Reset|Restore/ }).count()).toBe(0);
    expect(
      await page.evaluate(async () => (await fetch(`/api/pattern${location.search}`, { method: 'DELETE' })).status),
    ).toBe(403);

    await bridge.stop();
    await run(['--web', '0.0.0.0:8454'], { env: { ...process.env, EWD_TOKEN: 'another' } });
    await reads(page, '#offline:visible', /token is missing or wrong/);
    await page.goto('http://10.77.0.1:8454/');
    await reads(page, 'main', /needs its token[^]*terminal/);
    expect(await seriousFaults(page)).toEqual([]);
    await page.getByLabel('enter the token').fill('another');
    await page.keyboard.press('Enter');
    await page.waitForURL(/token=another/);
    await reads(page, 'h1', /Foyer/);
  });
});
