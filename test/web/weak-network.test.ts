import { describe, expect, test } from 'vitest';
import { hasBrowser, levelsSent, openPage, reads, sender, shows, venue } from '../control/show.js';
import { weakNetwork } from './weak-network.js';

describe.skipIf(!hasBrowser)('on a weak network, in Chromium', () => {
  test('Blackout waits for nothing, is not undone by what it overtook, and is shown only once it is done', async () => {
    const { computer, run } = await venue();
    const bridge = await run();
    sender(computer, { level: 200 });
    const network = await weakNetwork(computer);
    const page = await openPage(computer, network.url);
    const blackout = page.locator('#blackout');
    await shows(bridge, 0, 200);

    // Enough to take every connection that a browser opens to one host.
    network.hold(/downloads|backup|\{"level":102\}/);
    for (const button of await page.locator('#downloads button').all()) await button.click();
    await page.getByRole('button', { name: 'Back up' }).click();
    await page.locator('#master').fill('102');
    await network.says(/held PUT \/api\/master/);
    expect(await page.locator('#master-level').innerText()).toBe('100%');
    await blackout.click();
    await shows(bridge, 0, 0);
    await page.locator('#blackout[aria-pressed=true]').waitFor();
    network.hold();
    await network.says(/overtaken/);
    await blackout.click();
    await shows(bridge, 0, 80);
    const seen = levelsSent(bridge, 0).map(([level]) => level);
    expect(seen.filter((level, at) => level !== seen[at - 1]).slice(-3)).toEqual([200, 0, 80]);

    // The cable is cut: nothing passes, and nothing closes.
    await reads(page, '#master-level', /40%/);
    network.hold(/./);
    await blackout.dblclick();
    await page.locator('#blackout[aria-busy=true][aria-pressed=false]').waitFor();
    await reads(page, '#failure', /did not answer/);
    expect(await blackout.getAttribute('aria-pressed')).toBe('false');
    expect(levelsSent(bridge, 0).at(-1)[0]).toBe(80);
    await reads(page, '#offline', /not answering/);

    // What was sent arrives after all, and the page tells what is so.
    network.hold();
    await shows(bridge, 0, 0);
    await page.locator('#blackout[aria-pressed=true]').waitFor();
    await page.locator('#failure, #offline').first().waitFor({ state: 'detached' });
  }, 120_000);
});
