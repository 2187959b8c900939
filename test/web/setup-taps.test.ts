import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inspect, PHONE, settled } from '../commission/guide/builder.js';
import { hasBrowser, openPage, reads } from '../control/show.js';
import { scratch } from '../support/files.js';
import { privateComputer } from '../support/network.js';
import { eventually } from '../support/processes.js';
import { sender } from '../support/running.js';

const button = (page, name) => page.getByRole('button', { name });

/** Taps, and taps the same spot again at the moment that `change` shows, as a finger that bounces would. */
async function doubleTap(page, target, change) {
  await settled(page);
  await target.evaluate(
    (element, words) =>
      new Promise((resolve) => {
        const { x, y, width, height } = element.getBoundingClientRect();
        const at = { clientX: x + width / 2, clientY: y + height / 2, detail: 1, bubbles: true, cancelable: true };
        const watcher = new MutationObserver(() => {
          const next = [...document.querySelectorAll('button')].find(({ textContent }) => textContent === words);
          if (!next) return;
          watcher.disconnect();
          setTimeout(() => resolve(next.dispatchEvent(new MouseEvent('click', at))));
        });
        watcher.observe(document.body, { subtree: true, childList: true, characterData: true });
        element.dispatchEvent(new MouseEvent('click', at));
      }),
    change,
  );
  await settled(page);
}

describe.skipIf(!hasBrowser)('the set-up page on a phone', () => {
  test('lists a board that it hears, fits twelve columns, drops double taps, takes No, and shows what Listen hears', async () => {
    const computer = await privateComputer();
    await computer.peer();
    const path = scratch();
    const text = 'panel: ewd-cmy\ngrid: 12x2\n';
    writeFileSync(path('wall.yaml'), text);
    computer.cli(['board', '--listen', 'tcp://10.77.0.1:7001', '--modules', '0-23', '--for', '3m']);
    const bridge = computer.cli(['setup', '--for', '3m'], { cwd: path() });
    const [url] = await bridge.says(/http:\S+\/setup\?token=[\w-]+/);
    const page = await openPage(computer, url, PHONE, 'nav');
    await button(page, 'Add tcp://10.77.0.1:7001').tap();
    await reads(page, '[aria-label="Board 1"]', /Up[^]*24 modules/);

    await button(page, 'Next: Place').tap();
    await inspect(page, '21-twelve-columns');
    const last = await button(page, 'Row 1, column 12:').boundingBox();
    expect(last.x + last.width).toBeLessThan(PHONE.viewport.width);
    await page.getByRole('textbox', { name: 'Modules across' }).fill('99999');
    await page.keyboard.press('Enter');
    await reads(page, '#failure', /^Modules across must be a whole number from 1 to 16,384\./);
    await button(page, 'Dismiss').tap();

    for (let placed = 1; (await button(page, /^Yes/).count()) === 0; placed++) {
      await settled(page);
      const wire = Number(/module (\d+)/.exec(await page.locator('.progress').innerText())[1]);
      await button(page, `Row ${1 + Math.floor(wire / 12)}, column ${1 + (wire % 12)}:`).tap();
      await doubleTap(page, page.locator('.turns button').first(), 'Nothing lit');
      expect(await page.locator('.progress').innerText()).toContain(`${placed} placed, ${24 - placed} to go`);
    }
    await inspect(page, '22-offer');
    await button(page, /^No$/).tap();
    await settled(page);
    expect(await page.locator('.offered').count()).toBe(0);
    await button(page, 'Prove').first().tap();
    await button(page, 'Place').first().tap();
    await settled(page);
    await button(page, /^Yes/).tap();
    await reads(page, 'h2', /24 modules are placed/);

    await button(page, 'Desk').first().tap();
    await settled(page);
    await button(page, 'Listen').tap();
    sender(
      computer,
      `for (let n = 0; n < 500; n++, await sleep(200)) for (let at = 0; at < 24; at++)
      await send(encodeArtDmx({ universe: 100 + at, slots: new Uint8Array(512).fill(10 + 10 * at, 0, 192) }), 6454, '127.0.0.1')`,
    );
    await reads(page, 'main', /Art-Net 100-123, 1 module each: use that\?/);
    const corner = () =>
      page
        .locator('canvas')
        .first()
        .evaluate((each) => each.getContext('2d').getImageData(95, 15, 1, 1).data[0]);
    await eventually(async () => (await corner()) === 240);
    await page.getByText('Type the patch').tap();
    await page.getByRole('textbox', { name: 'First channel', exact: true }).fill('101');
    await page.keyboard.press('Enter');
    await reads(page, 'main', /listens to .* from channel 101/);
    await page.getByRole('textbox', { name: 'First channel in later universes' }).fill('101');
    await page.keyboard.press('Enter');
    await reads(page, 'main', /listens to .* from channel 101 in each/);
    await inspect(page, '23-listen');

    await doubleTap(page, button(page, 'Next: Save'), 'Save the wall');
    expect([await page.locator('h2').innerText(), readFileSync(path('wall.yaml'), 'utf8')]).toEqual([
      'Save these changes?',
      text,
    ]);
  }, 240_000);
});
