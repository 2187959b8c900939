// A bridge, its consoles and a browser, all on one private computer.
import { chmodSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { readStream } from '../../src/stream/read-stream.js';
import { Kind } from '../../src/stream/record.js';
import { repo, scratch } from '../support/files.js';
import { hasNamespaces, privateComputer } from '../support/network.js';
import { eventually, hasProgram } from '../support/processes.js';
import { onTestFinished } from '../support/side-by-side.js';
import { PLAIN_PANEL } from '../support/walls.js';

export const hasBrowser = hasNamespaces && hasProgram('chromium');

/** 2x2 plain modules, two to a universe: a level is the console's own byte. */
export const WALL = { name: 'Foyer', panel: 'panel.json', grid: { columns: 2, rows: 2 } };

export async function venue(keys = {}) {
  const computer = await privateComputer();
  const wall = JSON.stringify({ ...WALL, ...keys });
  const path = scratch({ 'wall.json': wall, 'panel.json': JSON.stringify(PLAIN_PANEL) });
  /** Starts the bridge, with its levels on standard output. */
  const run = async (flags = [], options = {}) => {
    const bridge = computer.cli(['run', path('wall.json'), '--out', '-?format=levels', ...flags], options);
    await bridge.says(/Listening/);
    return bridge;
  };
  return { computer, path, run };
}

const recordsFor = (bridge, module) =>
  readStream(bridge.stdout()).records.filter(
    ({ kind, address, count }) => kind === Kind.levels && module >= address && module < address + count,
  );
const levelsIn = ({ payload, address }, module) =>
  payload.subarray((module - address) * 192, (module - address + 1) * 192);

/** Every picture that a module has been sent, as its 192 levels. */
export const levelsSent = (bridge, module) => recordsFor(bridge, module).map((record) => [...levelsIn(record, module)]);

export function shows(bridge, module, level) {
  let levels;
  return eventually(
    () => {
      const last = recordsFor(bridge, module).at(-1);
      return (levels = last && levelsIn(last, module))?.every((each) => each === level);
    },
    () => `level ${level} on module ${module}, which has ${levels ? [...new Set(levels)].join(', ') : 'none'}`,
  );
}

/** A console that sends 40 frames a second for a minute. `slots` has a list for each universe. */
export function sender(computer, settings = {}) {
  const codec = (name) => JSON.stringify(pathToFileURL(repo(`dist/protocols/${name}.js`)));
  return computer.script(`
    import { createSocket } from 'node:dgram';
    import { encodeArtDmx } from ${codec('artnet')};
    import { encodeSacnData } from ${codec('sacn')};
    const { protocol = 'sacn', universes = [1, 2], name = 'Desk', id = 1, priority = 100, level = 90, slots, stuck } =
      ${JSON.stringify(settings)};
    const socket = createSocket('udp4');
    const [encode, port] = protocol === 'sacn' ? [encodeSacnData, 5568] : [encodeArtDmx, 6454];
    for (let frame = 0; frame < 2400; frame++) {
      for (const [index, universe] of universes.entries()) {
        const values = slots ? Uint8Array.from(slots[index]) : new Uint8Array(512).fill(stuck ? frame : level);
        const sequence = stuck ? 7 : 1 + (frame % 255);
        const packet = encode({ cid: Buffer.alloc(16, id), name, universe, sequence, priority, slots: values });
        await new Promise((resolve) => socket.send(packet, port, '127.0.0.1', resolve));
      }
      await new Promise((resolve) => setTimeout(resolve, 25));
    }
    socket.close();`);
}

/** By computer. A browser takes longer to start than most of a test, and its pages share no storage. */
const browsers = new WeakMap();

async function startBrowser(computer) {
  const user = process.getuid() === 0 ? '' : '--user --preserve-credentials';
  const script = `#!/bin/sh\nexec nsenter --target ${computer.pid} --net ${user} chromium "$@"\n`;
  const executablePath = scratch({ chromium: script })('chromium');
  chmodSync(executablePath, 0o755);
  const browser = await chromium.launch({ executablePath });
  const faults = [];
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  return { browser, faults };
}

/** A page in Chromium on `computer`. The test fails if the page throws, or breaks its own content policy. */
export async function openPage(computer, url = 'http://127.0.0.1:8454/', options = {}, ready = '#channels li') {
  if (!browsers.has(computer)) browsers.set(computer, startBrowser(computer));
  const { browser, faults } = await browsers.get(computer);
  const page = await browser.newPage(options);
  page.setDefaultTimeout(45_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  await page.goto(url);
  await page.locator(ready).first().waitFor();
  return page;
}

/** What axe-core finds that is serious or worse. */
export async function seriousFaults(page) {
  await page.evaluate(readFileSync(repo('node_modules/axe-core/axe.min.js'), 'utf8'));
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(', ')}`);
}

/** Waits for a part of the page to say something. */
export async function reads(page, selector, pattern) {
  let text = '';
  await eventually(
    async () => pattern.test((text = (await page.locator(selector).allInnerTexts()).join('\n'))),
    () => `${pattern} in ${selector}, which says: ${text}`,
  );
}
