// A sign with no desk: its clock leaps, its board and its webhook come and go, and its profile is reloaded.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer as webServer } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { playedCsv } from '../../dist/control/http/played.js';
import { encodePng } from '../../dist/files/pictures/png.js';
import { Kind, loadWall, RecordReader, startBridge } from '../../dist/index.js';
import { seeded } from '../../test/support/random.js';

const [durationMs, seed] = process.argv.slice(2).map(Number);
const random = seeded(seed);
const ADVERTS = [60, 120, 180];
const HOUR_MS = 3_600_000;
const complaints = [];
const complain = (words) => console.error(`Sign: ${complaints[complaints.push(words) - 1]}`);

const folder = mkdtempSync(join(tmpdir(), 'ewd-sign-'));
const write = (name, content) => writeFileSync(join(folder, name), content);
for (const level of ADVERTS)
  write(`${level}.png`, encodePng({ width: 1, height: 1, rgb: new Uint8Array(3).fill(level) }));
write('panel.yaml', 'scheme: pwm\nsize: 8x8\nrate: 240\nvolts: { drive: 26, limit: 28 }\n');
write(
  'wall.yaml',
  `panel: panel.yaml
grid: 4x2
outputs: tcp://127.0.0.1:7000?format=levels
clips: { adverts: { playlist: [60.png, 120.png, 180.png], for: 300ms } }
timezone: UTC
schedule: [{ from: '06:00', to: '18:00', play: adverts }, { play: off }]
alerts: [{ webhook: 'http://127.0.0.1:8000/', after: 1s }]
`,
);

const trueNow = Date.now;
let leapMs = Date.UTC(2040, 0, 1, 12) - trueNow();
Date.now = () => trueNow() + leapMs;
const hour = () => new Date(Date.now()).getUTCHours();
const isDay = () => hour() >= 6 && hour() < 18;

/** What the board last got, and whether darkness would now be wrong. */
const board = { tick: -1, level: undefined, pictures: 0, mustBeLit: false, links: new Set() };
const boardServer = createServer((link) => {
  const reader = new RecordReader({
    record({ kind, tick, payload }) {
      if (kind !== Kind.levels) return;
      const [level] = payload;
      if (payload.some((each) => each !== level) || (tick === board.tick && level !== board.level))
        complain('a picture was torn');
      if (!ADVERTS.includes(level) && (level !== 0 || board.mustBeLit)) complain(`the wall showed ${level} by day`);
      Object.assign(board, { tick, level, pictures: board.pictures + Number(tick !== board.tick) });
    },
  });
  board.links.add(link.on('data', (bytes) => reader.push(bytes)).on('error', () => undefined));
}).listen(7000);

const alerts = [];
let failsPosts = 0;
webServer(async (request, reply) => {
  const body = JSON.parse((await request.toArray()).join(''));
  if (failsPosts-- <= 0) alerts.push(body);
  reply.writeHead(failsPosts < 0 ? 200 : 503).end();
}).listen(8000);

async function until(isDone, what) {
  for (const endMs = performance.now() + 30_000; !isDone(); await sleep(20))
    if (performance.now() > endMs) return complain(`gave up waiting for ${what}`);
}

const load = () => loadWall(join(folder, 'wall.yaml'));
const bridge = await startBridge(load(), { state: join(folder, 'state') });
const startMs = performance.now();
const EVENTS = {
  async 'dead boards'() {
    failsPosts = Math.floor(random() * 3);
    boardServer.close();
    for (const link of board.links) board.links.delete(link.destroy());
    // A flapping board's alert is still raised, and a board that is back at once has only hung up.
    await until(() => /refused/.test(bridge.status().outputs[0].reason), 'the bridge to be refused');
    await until(() => alerts.at(-1)?.state === 'raised', 'an alert');
    board.level = undefined;
    await once(boardServer.listen(7000), 'listening');
  },
  leaps() {
    board.mustBeLit = false;
    // It lands on the half hour, so that no row ends by itself before the next event.
    const later = Date.UTC(2040, 0, Math.floor(random() * 700), Math.floor(random() * 24), 30);
    leapMs = later - trueNow();
  },
  reloads: () => bridge.reload(load),
};
const counts = Object.fromEntries(Object.keys(EVENTS).map((name) => [name, 0]));
for (let step = 0; performance.now() - startMs < durationMs && complaints.length === 0; step++) {
  await until(() => (isDay() ? board.level > 0 : board.level === 0), `the picture for ${hour()}:00`);
  board.mustBeLit = isDay();
  await sleep(random() * 1500);
  const name =
    Date.now() % HOUR_MS > 0.9 * HOUR_MS ? 'leaps' : Object.keys(EVENTS)[step < 3 ? step : Math.floor(random() * 3)];
  counts[name]++;
  await EVENTS[name]();
}

const rows = (await playedCsv(await bridge.commands.playLogParts.call())).toString().trim().split('\n').slice(1);
const unprovedMs = performance.now() - startMs - rows.reduce((sum, row) => sum + 1000 * row.split(',')[2], 0);
if (Math.abs(unprovedMs) > 5000) complain(`the proof of play is out by ${Math.round(unprovedMs)} ms`);
if (!rows.some((row) => row.includes('dead-board'))) complain('the proof of play marks no dead board');
if (alerts.some(({ code, state }, at) => code !== 'output-down' || state !== (at % 2 ? 'cleared' : 'raised')))
  complain(`the alerts were ${alerts.map(({ code, state }) => `${code} ${state}`).join(', ')}`);
board.mustBeLit = false;
await bridge.stop();
rmSync(folder, { recursive: true });

const listed = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
console.log(`A sign with seed ${seed}: ${listed.join(', ')}.`);
console.log(
  `Pictures: ${board.pictures}. Alerts: ${alerts.length}. Rows of proof: ${rows.length}. Wrong: ${complaints.length}.`,
);
process.exit(complaints.length === 0 ? 0 : 1);
