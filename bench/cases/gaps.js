// The longest silence that a board hears while the bridge does each of its heavy jobs, each for the first time.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { loadGap, startBoard } from '../support/gap-board.js';
import { atMost, folder, memoryMb, startBridge, startLoad, until } from '../support/processes.js';

export const title = 'The longest gap in output on 2,048 listed modules, at 44 frames a second';

const [COLUMNS, MODULES, MOST_MS] = [64, 2048, 50];
const MONITOR = '127.0.0.1:8454';

function wallText(port, turned) {
  const modules = Array.from({ length: MODULES }, (_, address) => {
    const [x, y] = [(address % COLUMNS) * 8, Math.floor(address / COLUMNS) * 8];
    return `  - { address: ${address}, x: ${x}, y: ${y}, rotate: ${address === turned ? 180 : 0} }\n`;
  });
  return `panel: ewd-cmy\noutputs: [{ to: "tcp://127.0.0.1:${port}?format=levels" }]\nmodules:\n${modules.join('')}`;
}

/** Reads a reply a piece at a time, so that this process stays free to time the board. */
async function ask(path, options = {}) {
  const reply = await fetch(`http://${MONITOR}${path}`, options);
  await reply.body.pipeTo(new WritableStream());
  if (!reply.ok) throw new Error(`${path} gave ${reply.status}`);
}

async function watch(ms) {
  const socket = new WebSocket(`ws://${MONITOR}/api/live`);
  let pictures = 0;
  socket.on('message', (_, isBinary) => (pictures += Number(isBinary)));
  await ask('/api/wall.png');
  await until(
    () => pictures > 0,
    () => 'a picture on the feed',
  );
  await sleep(ms);
  socket.terminate();
}

export async function measure({ quick }) {
  const spellMs = quick ? 1000 : 4000;
  const [board, file] = [await startBoard(), join(folder, 'wall.yaml')];
  const [first, second, third] = [0, 1, 2].map((turned) => wallText(board.port, turned));
  writeFileSync(file, first);
  const bridge = await startBridge(file, ['--edit'], []);
  const [, token] = /token=(\S+)/.exec(bridge.log);
  const load = startLoad({ universes: MODULES / 2, seconds: 300, host: '127.0.0.1', batched: true }, []);
  await until(board.isFed, () => 'the first records');
  await sleep(2000);
  // Node loads its HTTP client at the first use, which would be timed as a gap.
  await fetch('data:,');

  const idle = await board.gapDuring(() => sleep(spellMs));
  const idleMemory = memoryMb(bridge.pid);
  const jobs = {
    'During a reload': () => {
      writeFileSync(file, second);
      bridge.kill('SIGHUP');
      return bridge.says(/Reloaded/);
    },
    'During previews': () => watch(spellMs),
    'During downloads': async () => {
      for (const format of quick ? ['csv'] : ['csv', 'qlcplus', 'mvr', 'xlights'])
        await ask(`/api/downloads/${format}`);
    },
    'During a save, with a page open': () => {
      const headers = { Authorization: `Bearer ${token}`, 'If-Match': '*' };
      return Promise.all([watch(spellMs), ask('/api/profile', { method: 'PUT', body: third, headers })]);
    },
  };
  const gaps = [];
  for (const [measure, job] of Object.entries(jobs)) gaps.push({ measure, ...(await board.gapDuring(job)) });
  const memory = memoryMb(bridge.pid);
  await sleep(quick ? 1000 : 60_000);
  const laterMemory = memoryMb(bridge.pid, 'VmRSS');
  // The load would die, with no report, of sending to a port that has closed.
  await load.stop();
  await bridge.stop();
  const { sentMs } = await load.report;
  return [
    { measure: 'With nothing else to do', value: idle.gapMs, unit: 'ms', baseline: loadGap(sentMs, idle) },
    { measure: 'Peak memory until then', value: idleMemory, unit: 'MB' },
    ...gaps.map((gap) => atMost(MOST_MS, gap.measure, gap.gapMs, 'ms', loadGap(sentMs, gap))),
    { measure: 'Peak memory with all of these', value: memory, unit: 'MB' },
    atMost(200, 'Memory a minute later', laterMemory, 'MB'),
  ];
}
