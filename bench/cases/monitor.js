// What open pages add to the delay from a frame's last packet to its last record. Rounds with and without them alternate.
// The viewers stand in for other people's devices, so they have one core, and the bridge and the console have the rest.
// Six pages of Chromium on one core may take fewer pictures than they are offered; scripted viewers take every one.
import { execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { WebSocket } from 'ws';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';
import { RecordReader } from '../../dist/stream/reader.js';
import { Kind } from '../../dist/stream/record.js';

export const title = 'The monitor: delay with five open pages and one stalled (48x16, Art-Net)';

const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const ADDRESS = '127.0.0.1:8454';
const [UNIVERSES, LAST_MODULE, MODULE_BYTES] = [6, 11, 192];
const FRAME_MS = 23;
const [OPEN_PAGES, MOST_ADDED_MS] = [5, 2];
const AS_VIEWERS = '--as-viewers';

/** Opens a page that follows a pixel, and gives a function that closes it. */
async function openPage(browser, isStalled) {
  const page = await browser.newPage();
  page.setDefaultTimeout(120_000);
  await page.goto(`http://${ADDRESS}/`);
  await page.waitForSelector('#channels li');
  await page.press('#wall', 'ArrowRight');
  if (isStalled) {
    const session = await page.context().newCDPSession(page);
    await session.send('Debugger.enable');
    await session.send('Debugger.pause');
  }
  return async () => {
    if (!isStalled && (await page.isVisible('#offline'))) throw new Error('A page lost its feed');
    await page.close();
  };
}

/** The same, for a script that asks for what the page asks for. */
async function openScript(isStalled) {
  const socket = new WebSocket(`ws://${ADDRESS}/api/live?ack`);
  socket.on('message', () => socket.send('{"type":"ack"}'));
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'follow', pixel: { x: 0, y: 0 }, universe: 1 }));
  if (isStalled) socket.pause();
  return () => {
    if (socket.readyState !== WebSocket.OPEN) throw new Error('A viewer lost its feed');
    socket.terminate();
  };
}

/** In a process of its own, so that it does not disturb the clock readings. Each order replaces the viewers. */
async function serveViewers() {
  const { chromium } = await import('playwright-core');
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  const openers = { pages: (isStalled) => openPage(browser, isStalled), scripts: openScript };
  const closers = [];
  process.on('message', async (kind) => {
    await Promise.all(closers.splice(0).map((close) => close()));
    for (let count = 0; kind !== 'none' && count <= OPEN_PAGES; count++) {
      closers.push(await openers[kind](count === OPEN_PAGES));
    }
    process.send('done');
  });
  process.on('disconnect', () => browser.close().finally(() => process.exit()));
  process.send('ready');
}

if (process.argv[2] === AS_VIEWERS) await serveViewers();

/** Keeps this process, and those that it starts, off its last core, and gives that core's number. */
function spareCore() {
  const taskset = (...args) => execFileSync('taskset', [...args, String(process.pid)], { encoding: 'utf8' });
  const mask = BigInt(`0x${/([\da-f,]+)\s*$/.exec(taskset('-p'))[1].replaceAll(',', '')}`);
  const last = mask.toString(2).length - 1;
  taskset('-ap', (mask ^ (1n << BigInt(last)) || mask).toString(16));
  return String(last);
}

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
  const [rounds, roundMs] = quick ? [1, 4000] : [3, 12_000];
  const asViewers = ['-c', spareCore(), process.execPath, fileURLToPath(import.meta.url), AS_VIEWERS];
  const viewers = spawn('taskset', asViewers, { stdio: [0, 2, 2, 'ipc'] });
  const flags = ['--out', '-?format=levels&lut=off', '--web', ADDRESS, '--for', '15m'];
  const bridge = spawn(process.execPath, [CLI, 'run', ...flags], { stdio: ['ignore', 'pipe', 'ignore'] });
  const desk = startConsole(bridge.stdout);
  const delays = { none: [], scripts: [], pages: [] };
  try {
    await Promise.all([next(viewers, 'message'), next(bridge, 'data', bridge.stdout)]);
    await desk.delaysOver(1000);
    for (let round = 0; round < rounds; round++) {
      for (const [kind, values] of Object.entries(delays)) {
        viewers.send(kind);
        await next(viewers, 'message');
        values.push(...(await desk.delaysOver(roundMs)));
      }
    }
    viewers.send('none');
    await next(viewers, 'message');
  } finally {
    desk.stop();
    if (viewers.connected) viewers.disconnect();
    if (bridge.kill()) await once(bridge, 'exit');
  }
  const alone = percentile(delays.none, 0.99);
  const added = (measure, values) => {
    const value = percentile(values, 0.99) - alone;
    return { measure, value, unit: 'ms', target: `at most ${MOST_ADDED_MS} ms`, met: value <= MOST_ADDED_MS };
  };
  return [
    { measure: '99th percentile of delay, with no page open', value: alone, unit: 'ms' },
    added('Added by pages in Chromium', delays.pages),
    added('Added by scripted viewers that take every picture', delays.scripts),
  ];
}
