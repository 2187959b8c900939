import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasBrowser, openPage, reads, sender, seriousFaults, shows, venue } from '../control/show.js';
import { flatPng } from '../support/clips.js';
import { eventually } from '../support/processes.js';

const grey = (level) => flatPng([level, level, level]);
const CLIPS = { dim: 'dim.png', '<b>&': { file: 'dim.png', number: 7 } };

async function open(viewport) {
  const { computer, path, run } = await venue({
    clips: CLIPS,
    patch: { control: '3/1' },
    idle: { picture: 'dim.png', after: '0s' },
  });
  writeFileSync(path('dim.png'), grey(30));
  const bridge = await run(['--edit']);
  const url = new URL((await bridge.says(/Monitor: (\S+)/))[1]);
  const page = await openPage(
    computer,
    Object.assign(url, { pathname: '/screen/clips' }).href,
    { viewport },
    '#clips li',
  );
  const button = (name) => page.getByRole('button', { name, exact: true });
  const row = (name) => page.locator('#clips > li').filter({ has: button(`Play ${name}`) });
  const saved = () => JSON.parse(readFileSync(path('wall.json'), 'utf8')).clips;
  return { computer, bridge, page, button, row, saved };
}

describe.skipIf(!hasBrowser)('the screen for clips, in Chromium', () => {
  test('uploads, previews, orders and plays clips, on a phone 320 pixels wide', async () => {
    const { bridge, page, button, row, saved } = await open({ width: 320, height: 640 });
    const upload = (name, buffer) =>
      page.locator('input[type=file]').setInputFiles({ name, mimeType: 'image/png', buffer });
    await upload('notes.png', Buffer.from('not a picture'));
    await reads(page, '#failure', /The upload/);
    await upload('Füße 50%.png', grey(200));
    await reads(page, '#saved', /Saved as "Füße 50%"/);
    await button('Play Füße 50%').click();
    await shows(bridge, 0, 200);
    await reads(page, '#playing', /Füße 50%, chosen by an operator/);
    const preview = row('Füße 50%').locator('.preview.drawn');
    expect(await preview.evaluate((canvas) => canvas.getContext('2d').getImageData(0, 0, 1, 1).data[0])).toBe(200);

    await row('dim').locator('summary').click();
    await row('dim')
      .getByLabel(/Number/)
      .fill('3');
    await page.keyboard.press('Enter');
    await reads(page, '#clips', /Number 3/);
    await button('Start a playlist').click();
    await row('Füße 50%').locator('summary').click();
    await row('Füße 50%').getByRole('button', { name: 'Add to Playlist 1' }).click();
    await row('Playlist 1').locator('summary').click();
    await button('Move up item 2, Füße 50%').click();
    await reads(page, '.items', /1\. Füße 50%[^]*2\. dim/);
    expect(saved()['Playlist 1'].playlist).toEqual([{ clip: 'Füße 50%' }, { clip: 'dim' }]);
    await reads(page, '#clips > li:first-child', /To remove it, first take it out of "Playlist 1"/);
    await button('Move up Playlist 1').click();
    await reads(page, '#clips > li:nth-child(3) > .clip', /Playlist 1/);
    await button('Move down dim').click();
    await reads(page, '#clips > li:nth-child(2) > .clip', /^dim/);
    expect(Object.keys(saved())).toEqual(['<b>&', 'dim', 'Playlist 1', 'Füße 50%']);
    await button('Stop').click();
    await shows(bridge, 0, 30);
    await button('Play Playlist 1').click();
    await shows(bridge, 0, 200);
    await reads(page, '#playing', /Playlist 1.*Now: Füße 50%/);

    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    expect(await seriousFaults(page)).toEqual([]);
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/phone.png`, fullPage: true });
  });

  test("says that the desk chose a clip, and keeps the desk's look as one that plays when it has gone", async () => {
    const { computer, bridge, page, button, saved } = await open({ width: 1366, height: 768 });
    const pixels = Array(384).fill(130);
    const desk = sender(computer, { universes: [1, 2, 3], slots: [pixels, pixels, [255, 0, 0, 0, 7, 0, 0, 51]] });
    await shows(bridge, 0, 110);
    await reads(page, '#playing', /<b>&, chosen by the desk[^]*20% of the clip/);
    // The bridge's own master is no part of the look, or it would dim it twice.
    await page.locator('#master').fill('51');
    await shows(bridge, 0, 22);
    await button('Keep this look').dblclick();
    await reads(page, '#saved', /Look 1/);
    if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/laptop.png` });
    await desk.stop();
    await page.locator('#master').fill('255');
    await shows(bridge, 0, 30);
    await button('Play Look 1').click();
    await shows(bridge, 0, 110);
    await eventually(() => Object.keys(saved()).join() === 'dim,<b>&,Look 1');
  });

  test('the monitor and this screen serve a wall that has no channels at all, to a page that may not save', async () => {
    const { computer, run } = await venue({ patch: { layout: 'none' }, clips: { gone: 'gone.png' } });
    await run();
    const page = await openPage(computer, undefined, {}, '#wall');
    await page.locator('#wall').click();
    await reads(page, '#pixel', /module/i);
    await page.getByRole('link', { name: 'Clips' }).click();
    await reads(page, '#clips', /has no picture/);
    expect(await page.locator('input[type=file], #clips summary').count()).toBe(0);
  });
});
