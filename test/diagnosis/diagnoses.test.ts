import { describe, expect, test } from 'vitest';
import { hasBrowser, openPage, reads, sender, venue } from '../control/show.js';

const warning = (code) => `#warnings [data-code="${code}"]`;

/** The diagnosis says what is wrong, and gives a cure. */
async function appears(page, code, words) {
  await reads(page, warning(code), words);
  await reads(page, `${warning(code)} p`, /\w+ \w+ \w+/);
}

const clears = (page, code) => page.locator(warning(code)).first().waitFor({ state: 'detached' });

describe.skipIf(!hasBrowser)('a diagnosis appears in Chromium, and clears', () => {
  test('when nothing is arriving, and when data starts at universe 1 while the wall starts at 0', async () => {
    const { computer, run } = await venue();
    await run();
    const page = await openPage(computer);
    await appears(page, 'no-data', /nothing|no data/i);

    const mistaken = sender(computer, { protocol: 'artnet', universes: [1, 2] });
    await appears(page, 'wrong-universe', /\b1\b.*\b0\b|\b0\b.*\b1\b/s);
    await clears(page, 'no-data');
    await reads(page, '#elsewhere', /127\.0\.0\.1 sends Art-Net 2/);

    await mistaken.stop();
    sender(computer, { protocol: 'artnet', universes: [0, 1] });
    await clears(page, 'wrong-universe');
  });

  test('for an unreachable board, a stuck sequence, a fight at one priority and an overflow', async () => {
    const { computer, run } = await venue();
    const bridge = await run(['--out', 'tcp://127.0.0.1:9100']);
    const stuck = sender(computer, { name: 'Main', stuck: true });
    const rival = sender(computer, { name: '<i>Rival</i>', id: 2 });
    const page = await openPage(computer);
    await appears(page, 'output-down', /127\.0\.0\.1:9100/);
    await appears(page, 'stuck-sequence', /Main/);
    await appears(page, 'sources-fighting', /<i>Rival<\/i>/);
    expect(await page.locator('#warnings i').count()).toBe(0);

    // A bridge that is paused reads nothing, so the kernel's buffer really does overflow.
    bridge.child.kill('SIGSTOP');
    await computer.script(`
      const socket = (await import('node:dgram')).createSocket('udp4');
      for (let sent = 0; sent < 140e6; sent += 60_000)
        await new Promise((resolve) => socket.send(Buffer.alloc(60_000), 6454, '127.0.0.1', resolve));
      socket.close();`).exited;
    bridge.child.kill('SIGCONT');
    await appears(page, 'receive-overflow', /buffer|overflow/i);

    await Promise.all([stuck.stop(), rival.stop()]);
    sender(computer, { name: 'Main', priority: 120 });
    sender(computer, { name: 'Rival', id: 2 });
    computer.script(`(await import('node:net')).createServer((board) => board.resume()).listen(9100, '127.0.0.1')`);
    for (const code of ['output-down', 'stuck-sequence', 'sources-fighting', 'receive-overflow'])
      await clears(page, code);
    await reads(page, '#sources', /Rival\s+Standby/);
  });
});
