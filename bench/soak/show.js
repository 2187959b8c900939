import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoryMb, percentile, saveJson, startBridge, until } from '../support/processes.js';
import { seeded } from '../../test/support/random.js';
import { CheckingBoard } from './boards.js';
import { deskEvents, threeDesks, UNIVERSES } from './consoles.js';

const [durationMs, seed] = process.argv.slice(2).map(Number);
/** A shorter run is all warm-up, so its memory is reported but not judged. */
const MEMORY_JUDGED_FROM_MS = 20 * 60_000;
const random = seeded(seed);
const pick = (items) => items[Math.floor(random() * items.length)];
const complaints = [];

/** The real clock makes each run different, so the first complaint says what led up to it. */
function complain(what) {
  if (complaints.push(what) <= 10) console.log(`WRONG: ${what}`);
  if (complaints.length > 1) return;
  for (const { number, frame, steadySinceMs, habits } of desks) {
    const state = steadySinceMs === undefined ? 'off' : `on for ${Math.round(performance.now() - steadySinceMs)} ms`;
    console.log(`Console ${number} is at frame ${frame}, ${state}: ${JSON.stringify(habits)}`);
  }
  console.log(`The bridge last said:\n${bridge.log.slice(-2000)}`);
}

// With no look-up to wait for, a packet leaves when it is sent, and a console can tell that it was held up.
const socket = createSocket({ type: 'udp4', lookup: (address, _, done) => done(null, address, 4) });
await new Promise((resolve) => socket.bind(resolve));
const desks = threeDesks(socket, random, { now: () => performance.now(), sleep });
const addresses = [...Array(UNIVERSES * 2).keys()];
const boards = [
  new CheckingBoard(addresses.slice(0, 8), desks, complain),
  new CheckingBoard(addresses, desks, complain),
];
const outputs = [
  { to: `tcp://127.0.0.1:${await boards[0].listen()}`, modules: '0-7' },
  { to: `tcp://127.0.0.1:${await boards[1].listen()}?format=levels` },
];
const profile = { panel: 'ewd-cmy', grid: { columns: 8, rows: 4 }, patch: { mode: 'direct' }, onExit: 'hold', outputs };
const bridge = await startBridge(saveJson('wall.json', profile), [], []);
void bridge.ended.then((status) => status !== 0 && complain(`the bridge ended with ${status}`));

function reload(keys) {
  saveJson('wall.json', { ...profile, ...keys });
  bridge.kill('SIGHUP');
}

const EVENTS = {
  ...deskEvents(desks, pick),
  'board stalls': () => {
    const { socket: stalled } = pick(boards);
    stalled?.pause();
    setTimeout(() => stalled?.resume(), 500 + random() * 5000);
  },
  'board disconnects': () => pick(boards).socket?.destroy(),
  reloads: () =>
    reload({ name: `Soak ${Math.floor(random() * 100)}`, fps: pick([50, 60, 75]), input: { ddp: random() < 0.5 } }),
  'bad reloads': () => reload({ fps: 'fast' }),
};

/** Whatever has happened, every board must come to show fresh frames of the highest console that is sending. */
async function checkRecovery() {
  // A console that has been told to stop does so when its frame ends.
  await sleep(1100);
  if (desks.every((desk) => desk.steadySinceMs === undefined)) pick(desks).start();
  const top = desks.find((desk) => desk.steadySinceMs !== undefined);
  const from = top.frame;
  const isFresh = (board) =>
    board.addresses.every((address) => board.shown.get(address)?.desk === top && board.shown.get(address).frame > from);
  await until(
    () => boards.every(isFresh),
    () => `console ${top.number} to reach every board`,
    30_000,
  ).catch((error) => complain(error.message));
}

for (const desk of desks) desk.start();
const counts = Object.fromEntries(Object.keys(EVENTS).map((name) => [name, 0]));
const memory = [];
const startMs = performance.now();
for (let step = 0; performance.now() - startMs < durationMs && complaints.length === 0; step++) {
  if (step % 8 === 0) await checkRecovery();
  // Each kind happens once first, so that even a short run has them all.
  const name = Object.keys(EVENTS)[step] ?? pick(Object.keys(EVENTS));
  counts[name]++;
  EVENTS[name]();
  await sleep(200 + random() * 1600);
  if (bridge.exitCode === null && bridge.signalCode === null) memory.push(memoryMb(bridge.pid, 'VmRSS'));
}
if (complaints.length === 0) await checkRecovery();
await bridge.stop();

const sixth = (index) =>
  percentile(
    memory.slice(Math.floor((memory.length * index) / 6), Math.ceil((memory.length * (index + 1)) / 6)),
    0.5,
  ) ?? 0;
const growth = 100 * (sixth(5) / sixth(1) - 1);
if (durationMs >= MEMORY_JUDGED_FROM_MS && growth > 10) complain(`memory grew by ${growth.toFixed(1)}%`);
const listed = (entries) => entries.map(([name, count]) => `${name} ${count}`).join(', ');
const faults = Object.keys(desks[0].faults).map((kind) => [
  kind,
  desks.reduce((sum, desk) => sum + desk.faults[kind], 0),
]);
console.log(
  `Soaked for ${Math.round((performance.now() - startMs) / 1000)} s with seed ${seed}: ${listed(Object.entries(counts))}.`,
);
console.log(
  `Packets: ${listed(faults)}. Pictures checked: ${boards[0].pictures + boards[1].pictures}. Wrong: ${complaints.length}.`,
);
const excused = Object.entries(boards[0].excused).map(
  ([cause, count]) => `${count + boards[1].excused[cause]} as ${cause}`,
);
console.log(`Torn where the manual allows it: ${excused.join('; ')}.`);
console.log(
  `Memory in each sixth of the run: ${[0, 1, 2, 3, 4, 5].map((index) => sixth(index).toFixed(1)).join(', ')} MB (${growth.toFixed(1)}% from the second to the last).`,
);
process.exit(complaints.length === 0 ? 0 : 1);
