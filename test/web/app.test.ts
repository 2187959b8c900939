import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { encodePng } from '../../src/files/pictures/png.js';
import { paint } from '../support/walls.js';
import { hasBrowser, levelsSent, openPage, reads, sender, seriousFaults, shows, venue } from '../control/show.js';
import { hasFirefox, startFirefox } from './firefox.js';

const SMALL_PHONE = { viewport: { width: 320, height: 568 } };
const button = (page, name) => page.getByRole('button', { name, exact: true });
const address = async (bridge) => (await bridge.says(/Monitor: (\S+)/))[1];
const picture = (grey) => ({
  name: 'logo.png',
  mimeType: 'image/png',
  buffer: Buffer.from(encodePng(paint(4, 4, () => [grey, grey, grey]))),
});

/** Whatever reaches out of its card, its banner or the window, or is cut off sideways. */
const overflowing = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('body *')]
      .filter((element) => element.checkVisibility() && !element.closest('svg, .long'))
      .filter((element) => {
        const { right } = element.getBoundingClientRect();
        const limit =
          element.parentElement.closest('.card, .banner')?.getBoundingClientRect().right ?? window.innerWidth;
        return right > limit + 0.5 || (element.matches('div, ul, ol') && element.scrollWidth > element.clientWidth + 4);
      })
      .map((element) => element.outerHTML.slice(0, 80)),
  );

describe.skipIf(!hasBrowser)('the app in Chromium', () => {
  test('two pages agree, Back leaves the guide, and at 320 px nothing moves or overflows', async () => {
    const { computer, run } = await venue();
    const bridge = await run(['--edit']);
    sender(computer, { protocol: 'artnet', universes: [0, 1], level: 200 });
    const phone = await openPage(computer, await address(bridge), SMALL_PHONE);
    const laptop = await openPage(computer, await address(bridge));
    await reads(phone, '#state', /Live/);
    const places = () =>
      phone.locator('#blackout, #master, #state, #patterns').evaluateAll((all) =>
        all.map((each) => {
          const { right, top } = each.getBoundingClientRect();
          return [right, top + (each.closest('main') ? window.scrollY : 0)];
        }),
      );
    const before = await places();

    await laptop.locator('#module').fill('3');
    await button(laptop, 'Addresses').click();
    await laptop.locator('#master').fill('128');
    const rival = sender(computer, { name: 'A-console-with-a-very-long-name-that-has-no-spaces', level: 10 });
    await reads(phone, '#override, #dimmed', /addresses[^]*50%/);
    await reads(phone, '#state:visible', /1 problem/);
    expect(await places()).toEqual(before);
    expect((await phone.locator('#state').boundingBox()).width).toBeGreaterThan(60);
    await phone.locator('#wall').click({ position: { x: 200, y: 200 } });
    await reads(phone, '#pixel tbody th', /^R\nG\nB$/);
    await reads(phone, '#warnings', /Art-Net universes 0-1/);
    await reads(phone, '#sources', /universes 0-1[^]*universes 1-2/);
    expect([await overflowing(phone), await seriousFaults(phone)]).toEqual([[], []]);
    await rival.stop();

    await button(phone, 'Full').click();
    await button(phone, 'Addresses').click();
    await shows(bridge, 3, 200);
    await laptop.locator('#override').waitFor({ state: 'detached' });
    expect(new Set(levelsSent(bridge, 0).flatMap((levels) => new Set(levels).size))).toEqual(new Set([1]));
    await reads(phone, '#pixel table:first-child', /Art-Net universe[^]*R\s+1\s/);

    await phone.getByRole('link', { name: 'Set up' }).click();
    for (const step of ['Place', 'Desk', 'Save', 'Prove']) {
      await button(phone, step).click();
      await phone.locator(`main[aria-label=${step}][aria-busy=false]`).waitFor();
      expect(await overflowing(phone)).toEqual([]);
    }
    await reads(laptop, '#override', /proof/);
    await phone.evaluate(() => window.history.back());
    await phone.locator('#channels li').first().waitFor();
    await laptop.locator('#override').waitFor({ state: 'detached' });
    await shows(bridge, 0, 200);
    await phone.evaluate(() => window.history.forward());
    await reads(phone, 'h2', /Which boards/);
  }, 180_000);
});

describe.skipIf(!hasBrowser)('saving from the app, in Chromium', () => {
  test('of two people who choose a picture at once the later is told, and a restore asks first', async () => {
    const { computer, path, run } = await venue({ idle: { picture: 'first.png', after: '0s' } });
    writeFileSync(path('first.png'), picture(30).buffer);
    const bridge = await run(['--edit']);
    const pages = [await openPage(computer, await address(bridge)), await openPage(computer, await address(bridge))];
    const choose = async (page) =>
      (await Promise.all([page.waitForEvent('filechooser'), button(page, 'Upload a picture').click()]))[0];
    for (const page of pages) {
      await page.getByText('Earlier versions').click();
      await reads(page, '#versions', /None yet/);
    }
    const [backup] = await Promise.all([pages[0].waitForEvent('download'), button(pages[0], 'Back up').click()]);
    const [first, second] = [await choose(pages[0]), await choose(pages[1])];
    await first.setFiles(picture(60));
    await shows(bridge, 0, 60);
    await reads(pages[1], '#versions', /Then: .*idle[^]*Go back/);
    await second.setFiles(picture(120));
    await reads(pages[1], '#failure', /Nothing was saved, because the wall has been changed/);
    expect(levelsSent(bridge, 0).at(-1)[0]).toBe(60);
    await (await choose(pages[1])).setFiles(picture(120));
    await shows(bridge, 0, 120);
    expect(await pages[1].locator('#failure').count()).toBe(0);

    await pages[0].getByRole('link', { name: 'Open the guide' }).click();
    await button(pages[0], 'Save').click();
    const asked = pages[0].waitForEvent('dialog').then((dialog) => dialog.dismiss());
    const saved = readFileSync(path('wall.json'), 'utf8');
    await Promise.all([asked, pages[0].getByLabel('Restore').setInputFiles(await backup.path())]);
    await button(pages[0], 'Boards').click();
    await reads(pages[0], 'h2', /Which boards/);
    expect(readFileSync(path('wall.json'), 'utf8')).toBe(saved);
  }, 120_000);

  test('renewing the token locks the other page out, and this one goes on, through Back and a restart', async () => {
    const { computer, path, run } = await venue();
    const flags = ['--edit', '--web', '0.0.0.0:8454', '--state', path('state')];
    const bridge = await run(flags);
    const url = (await address(bridge)).replace(/\/\/[^:]+/, '//127.0.0.1');
    const [page, other] = [await openPage(computer, url, SMALL_PHONE), await openPage(computer, url)];
    for (const name of ['Set up', 'Monitor']) await page.getByRole('link', { name, exact: true }).click();
    page.once('dialog', (dialog) => dialog.accept());
    await button(page, 'Renew the token').click();
    await reads(page, '#renewed', /new address is http/);
    expect(await overflowing(page)).toEqual([]);
    await reads(other, '#offline', /token is missing or wrong/);
    await bridge.stop();
    const again = await run(flags);
    await page.evaluate(() => window.history.go(-2));
    await button(page, 'White').click();
    await shows(again, 0, 255);
    await page.reload();
    await reads(page, '#override', /white/);
  }, 120_000);

  test('three cures, pressed in turn, light every module; a watcher is offered none, and no Test module', async () => {
    const outputs = ['tcp://127.0.0.1:7001', 'tcp://127.0.0.1:7002'].map((to, at) => ({
      to,
      modules: at === 0 ? '0-1' : 2,
    }));
    const { computer, path } = await venue({ outputs });
    const boards = ['4,6', '2-3'].map((modules, at) =>
      computer.cli(['board', '--listen', outputs[at].to, '--modules', modules]),
    );
    const bridge = computer.cli(['run', path('wall.json'), '--edit', '--web', '0.0.0.0:8454']);
    sender(computer, { protocol: 'artnet', universes: [1, 2], level: 255 });
    const local = (url) => url.replace(/\/\/[^:]+/, '//127.0.0.1');
    const page = await openPage(computer, local((await bridge.says(/To watch only: (\S+)/))[1]));
    await reads(page, '#state', /3 problems/);
    await reads(page, '#unreached', /modules 0-1, 3/);
    await page.locator('#wall').click();
    await reads(page, '#pixel', /Pixel \d/);
    expect(await page.locator('#warnings button, #pixel button, nav a[href*="/setup"]').count()).toBe(0);

    await page.goto(local(await address(bridge)));
    for (const left of [3, 2, 1]) {
      await reads(page, '#state, #warnings, #failure', new RegExp(`^${left} problem`));
      await page.locator('#warnings button').last().click();
    }
    await reads(page, '#state', /Live/);
    expect(await page.locator('#unreached, #failure').count()).toBe(0);
    await reads(page, '#outputs', /Modules 0-1[^]*addresses 4, 6[^]*Modules 2-3/);
    expect(JSON.parse(readFileSync(path('wall.json'), 'utf8'))).toMatchObject({
      patch: { artnet: 1 },
      outputs: [{ firstAddress: 4, skip: '5' }, { modules: '2-3' }],
    });
    await Promise.all(boards.map((board) => board.stop()));
  }, 120_000);
});

test.skipIf(!hasFirefox)(
  'in Firefox, two pages share the master and a pattern, a cure is saved, and Back works',
  async () => {
    const { computer, run } = await venue();
    const bridge = await run(['--edit']);
    sender(computer, { protocol: 'artnet', universes: [1, 2], level: 200 });
    const open = await startFirefox(computer);
    const phone = await open(await address(bridge), SMALL_PHONE.viewport);
    const laptop = await open(await address(bridge), { width: 1366, height: 768 });
    await laptop.click('#warnings button');
    await shows(bridge, 0, 200);
    await laptop.click('[data-pattern=white]');
    await phone.reads('#override', /white/);
    await phone.click('#wall');
    await phone.reads('#pixel', /Art-Net\s+universe/);
    await phone.click('#blackout');
    await shows(bridge, 0, 0);
    await phone.reads('#dimmed', /Blackout/);
    expect([await overflowing(phone), await seriousFaults(phone)]).toEqual([[], []]);
    await laptop.click('#blackout[aria-pressed=true]');
    await shows(bridge, 0, 255);
    await phone.reads('#dimmed', /^$/);
    await phone.click('[data-pattern=white]');
    await phone.reads('footer', /^Master/);
    await shows(bridge, 0, 200);
    await phone.click('nav a:last-child');
    await phone.reads('h2', /Which boards/);
    await phone.evaluate(() => window.history.back());
    await phone.reads('#wall-title', /Wall/);
  },
  240_000,
);
