// What open pages add to the delay from a frame's last packet to its last record. The pages are real, in Chromium, which
// runs at the lowest priority since it stands in for other people's devices. Rounds with and without them alternate.
import { execFileSync, fork, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';
import { RecordReader } from '../../dist/stream/reader.js';
import { Kind } from '../../dist/stream/record.js';

export const title = 'The monitor: delay with five open pages and one stalled (48x16, Art-Net)';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const ADDRESS = '127.0.0.1:8454';
const [UNIVERSES, LAST_MODULE, MODULE_BYTES] = [6, 11, 192];
const FRAME_MS = 23;
const [OPEN_PAGES, MOST_ADDED_MS] = [5, 2];
const AS_BROWSER = '--as-browser';

/** In a process of its own, so that driving Chromium does not disturb the clock readings. */
async function serveAsBrowser() {
  setPriority(19);
  const { chromium } = await import('playwright-core');
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  let pages = [];
  const open = async () => {
    for (let count = 0; count <= OPEN_PAGES; count++) {
      const page = await browser.newPage();
      page.setDefaultTimeout(120_000);
      await page.goto(`http://${ADDRESS}/`);
      await page.waitForSelector('#channels li');
      await page.press('#wall', 'ArrowRight');
      pages.push(page);
    }
    const stalled = await pages[OPEN_PAGES].context().newCDPSession(pages[OPEN_PAGES]);
    await stalled.send('Debugger.enable');
    await stalled.send('Debugger.pause');
  };
  const close = async () => {
    for (const page of pages.slice(0, OPEN_PAGES)) {
      if (await page.isVisible('#offline')) throw new Error('A page lost its feed');
    }
    await Promise.all(pages.map((page) => page.close()));
    pages = [];
  };
  process.on('message', (order) => (order === 'open' ? open() : close()).then(() => process.send('done')));
  process.on('disconnect', () => browser.close());
  process.send('ready');
}

if (process.argv[2] === AS_BROWSER) await serveAsBrowser();

/** The next event of a kind from a child process; rejects if it ends first. */
function next(child, event, emitter = child) {
  return new Promise((resolve, reject) => {
    const ended = () => reject(new Error(`Ended early: ${child.spawnargs.join(' ')}`));
    child.once('exit', ended);
    emitter.once(event, (value) => {
      child.off('exit', ended);
      resolve(value);
    });
  });
}

/** Sends moving frames, with each one's number in the last module's first pixel, and times their return. */
function startConsole(stream) {
  const socket = createSocket('udp4');
  const sentAt = new Map();
  let [frame, delays] = [0, []];
  const timer = setInterval(() => {
    frame++;
    for (let universe = 0; universe < UNIVERSES; universe++) {
      const slots = Buffer.from(Array.from({ length: 512 }, (_, slot) => (slot + frame) & 255));
      slots.writeUIntBE(frame, MODULE_BYTES, 3);
      socket.send(encodeArtDmx({ universe, sequence: 1 + (frame % 255), slots }), 6454, '127.0.0.1');
    }
    sentAt.set(frame, performance.now());
  }, FRAME_MS);
  const reader = new RecordReader({
    record({ kind, address, count, payload }) {
      if (kind !== Kind.levels || address + count <= LAST_MODULE) return;
      const shown = Buffer.from(payload).readUIntBE((LAST_MODULE - address) * MODULE_BYTES, 3);
      // A frame that was skipped has waited until now too.
      for (const [number, at] of sentAt) {
        if (number > shown) break;
        delays.push(performance.now() - at);
        sentAt.delete(number);
      }
    },
  });
  stream.on('data', (bytes) => reader.push(bytes));
  return {
    async delaysOver(ms) {
      await sleep(1000);
      delays = [];
      await sleep(ms);
      if (delays.length === 0) throw new Error('No frame came back from the bridge');
      return [...delays];
    },
    stop() {
      clearInterval(timer);
      socket.close();
    },
  };
}

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];

export async function measure({ quick }) {
  const [rounds, roundMs] = quick ? [1, 4000] : [3, 15_000];
  const bridge = spawn(process.execPath, [
    CLI,
    'run',
    '--out',
    '-?format=levels&lut=off',
    '--web',
    ADDRESS,
    '--for',
    '10m',
  ]);
  const browser = fork(fileURLToPath(import.meta.url), [AS_BROWSER], { execArgv: [], stdio: [0, 2, 2, 'ipc'] });
  const desk = startConsole(bridge.stdout);
  const [alone, watched] = [[], []];
  const tell = (order) => {
    browser.send(order);
    return next(browser, 'message');
  };
  try {
    bridge.stderr.resume();
    await Promise.all([next(browser, 'message'), next(bridge, 'data', bridge.stdout)]);
    await desk.delaysOver(1000);
    for (let round = 0; round < rounds; round++) {
      alone.push(...(await desk.delaysOver(roundMs)));
      await tell('open');
      watched.push(...(await desk.delaysOver(roundMs)));
      await tell('close');
    }
  } finally {
    desk.stop();
    if (browser.connected) browser.disconnect();
    if (bridge.kill()) await once(bridge, 'exit');
  }
  const added = percentile(watched, 0.99) - percentile(alone, 0.99);
  return [
    { measure: 'Median delay, no page', value: percentile(alone, 0.5), unit: 'ms' },
    { measure: 'Median delay, six pages', value: percentile(watched, 0.5), unit: 'ms' },
    { measure: '99th percentile, no page', value: percentile(alone, 0.99), unit: 'ms' },
    { measure: '99th percentile, six pages', value: percentile(watched, 0.99), unit: 'ms' },
    {
      measure: 'Added to the 99th percentile',
      value: added,
      unit: 'ms',
      target: `at most ${MOST_ADDED_MS} ms`,
      met: added <= MOST_ADDED_MS,
    },
  ];
}
