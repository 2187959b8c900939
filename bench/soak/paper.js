// E-paper under restarts, kills, reloads and broken links. Its arguments are the duration and the seed.
import { createSocket } from 'node:dgram';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';
import { folder, saveJson, startBridge, until } from '../support/processes.js';
import { seeded } from '../../test/support/random.js';
import { PaperBoard } from './paper-board.js';

const [durationMs, seed] = process.argv.slice(2).map(Number);
const random = seeded(seed);
const pick = (items) => items[Math.floor(random() * items.length)];
const [BUDGET, WHITE] = [30, 15];
const complaints = [];
const complain = (what) => complaints.push(what) <= 10 && console.log(`WRONG (e-paper): ${what}`);

const board = new PaperBoard();
const port = await board.listen();
const state = join(folder, 'state');

function saveWall() {
  const size = { width: 4, height: 2 };
  const panel = saveJson('paper.json', {
    extends: 'epd-grey-16',
    size,
    rest: '200ms',
    dcBudget: BUDGET,
    onlyChanged: random() < 0.5,
  });
  const outputs = [{ to: `tcp://${pick(['127.0.0.1', 'localhost'])}:${port}` }];
  const grid = { columns: pick([1, 2, 3]), rows: 1 };
  return saveJson('wall.json', { panel, grid, fps: pick([10, 30, 60]), patch: { mode: 'direct' }, outputs });
}

// Every other pixel stays white, which is what builds a charge.
let level = 0;
const socket = createSocket('udp4');
setInterval(() => {
  const slots = Uint8Array.from({ length: 512 }, (_, at) => (at % 2 === 0 ? WHITE : level));
  socket.send(encodeArtDmx({ universe: 0, slots }), 6454, '127.0.0.1');
}, 25);

const start = () => startBridge(saveWall(), ['--no-web', '--state', state], []);
let bridge = await start();
let newTiles = 0;

async function restart(signal) {
  bridge.kill(signal);
  const status = await bridge.ended;
  if (signal === 'SIGTERM' && status !== 0) complain(`the bridge ended with ${status}:\n${bridge.log.slice(-2000)}`);
  if (isInDoubt()) {
    // From here the budget is not promised, so the run goes on with new tiles.
    await until(
      () => board.links === 0,
      () => 'the link to close',
    );
    rmSync(state, { recursive: true });
    board.replaceTiles();
    newTiles++;
  }
  bridge = await start();
}

const isInDoubt = () => /cannot be held to dcBudget/.test(bridge.log);

const EVENTS = {
  restarts: () => restart('SIGTERM'),
  kills: () => restart('SIGKILL'),
  reloads: () => saveWall() && bridge.kill('SIGHUP'),
  'broken links': () => board.socket?.destroy(),
  'lost records': () => (board.losesNext = true),
};

const counts = Object.fromEntries(Object.keys(EVENTS).map((name) => [name, 0]));
const startMs = performance.now();
for (let step = 0; performance.now() - startMs < durationMs && complaints.length === 0; step++) {
  const name = Object.keys(EVENTS)[step] ?? pick(Object.keys(EVENTS));
  counts[name]++;
  await EVENTS[name]();
  level = (level + 1 + Math.floor(random() * 14)) % 16;
  await until(
    () => board.levelOf(0, 1) === level,
    () => `level ${level} to reach the board:\n${bridge.log.slice(-2000)}`,
  ).catch((error) => complain(error.message));
  await sleep(random() * 1500);
  if (board.most > BUDGET + 0.01) complain(`a pixel reached ${board.most.toFixed(2)} volt-seconds`);
  if (isInDoubt()) await restart('SIGTERM');
  else if (board.least < -BUDGET - 0.01) complain(`a pixel reached ${board.least.toFixed(2)} volt-seconds`);
}
await bridge.stop();

const listed = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
console.log(`E-paper with seed ${seed}: ${listed.join(', ')}.`);
console.log(
  `Updates: ${board.updates}. Balancing pulses: ${board.pulses}. Times that doubt outgrew the budget: ${newTiles}. Wrong: ${complaints.length}.`,
);
process.exit(complaints.length === 0 ? 0 : 1);
