// One bridge, two TCP boards that each take the whole wall as drive records, and one of them stops reading.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { VirtualBoard } from '../../dist/simulation/board/virtual-board.js';
import { encodeArtDmx } from '../../dist/protocols/artnet.js';

export const title = '256 modules at 44 frames a second, with one of two TCP boards stalled';

const MODULES = 256;
const RATE = 44;
const WALL = { panel: 'ewd-cmy', grid: { columns: 16, rows: 16 }, patch: { mode: 'direct', sacn: false } };
const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** In a thread of its own, so that the boards' work cannot bunch its frames. Every module carries the frame's number. */
async function playConsole(sent) {
  const socket = createSocket('udp4');
  const slots = Buffer.alloc(384);
  for (let frame = 1, dueMs = performance.now(); ; frame++) {
    slots.fill(frame & 255);
    for (const at of [0, 192]) slots.writeUInt16BE(frame, at);
    for (let universe = 0; universe < MODULES / 2; universe++)
      socket.send(encodeArtDmx({ universe, sequence: (frame % 255) + 1, slots }), 6454, '127.0.0.1');
    Atomics.store(sent, 0, frame);
    dueMs = Math.max(dueMs + 1000 / RATE, performance.now() + 500 / RATE);
    await sleep(dueMs - performance.now());
  }
}

if (!isMainThread && workerData?.sent) await playConsole(workerData.sent);

/** A virtual board that notes each frame that its first and last modules show together. */
async function startBoard() {
  const result = { frames: new Set(), newest: 0, socket: undefined };
  const frameOf = (address) => Buffer.from(result.board.levelsOf(address) ?? [0, 0]).readUInt16BE(0);
  result.board = new VirtualBoard({
    onPicture() {
      if (frameOf(0) === frameOf(MODULES - 1)) result.frames.add((result.newest = frameOf(0)));
    },
  });
  result.server = createServer((socket) => {
    result.socket = socket.on('data', (bytes) => result.board.push(bytes, performance.now())).on('error', () => {});
  });
  await once(result.server.listen(0, '127.0.0.1'), 'listening');
  return result;
}

async function until(condition, what) {
  for (const deadline = performance.now() + 30_000; !condition(); await sleep(2))
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
}

const residentMb = (pid) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** On a busy computer a picture can also be lost before it reaches any output. This tells the two apart. */
const skippedByHealthy = async () =>
  (await (await fetch('http://127.0.0.1:8454/api/status')).json()).outputs[0].skipped;

async function stall({ pid }, [healthy, stalled], sent, seconds) {
  const skippedBefore = await skippedByHealthy();
  const [first, before] = [sent[0] + 1, residentMb(pid)];
  let peak = before;
  stalled.socket.pause();
  for (let step = 0; step < seconds * 4; step++) {
    await sleep(250);
    peak = Math.max(peak, residentMb(pid));
  }
  const [last, resumedMs, seen] = [sent[0], performance.now(), stalled.frames.size];
  await until(() => healthy.newest >= last, 'the healthy board');
  stalled.socket.resume();
  await until(() => stalled.newest >= last, 'the stalled board to catch up');
  const catchUpMs = performance.now() - resumedMs;

  const frames = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const missed = frames.filter((frame) => !healthy.frames.has(frame)).length;
  const skipped = (await skippedByHealthy()) - skippedBefore;
  const { damaged } = stalled.board.counters;
  const growth = peak - before;
  return [
    { measure: `Pictures sent during the ${seconds} s stall`, value: frames.length, unit: 'pictures' },
    { measure: 'Missed by the other board', value: missed, unit: 'pictures', target: '0', met: missed === 0 },
    { measure: 'Skipped by its output', value: skipped, unit: 'pictures' },
    { measure: "Growth of the bridge's memory", value: growth, unit: 'MB', target: 'under 20', met: growth < 20 },
    {
      measure: 'Old pictures that the stalled board then gets',
      value: stalled.frames.size - seen - 1,
      unit: 'pictures',
    },
    { measure: 'Time until it shows the current one', value: catchUpMs, unit: 'ms' },
    { measure: 'Damaged records on it', value: damaged, unit: 'records', target: '0', met: damaged === 0 },
  ];
}

export async function measure({ quick }) {
  const folder = mkdtempSync(join(tmpdir(), 'ewd-bench-'));
  const boards = [await startBoard(), await startBoard()];
  const outputs = boards.map(({ server }) => ({ to: `tcp://127.0.0.1:${server.address().port}` }));
  writeFileSync(join(folder, 'wall.json'), JSON.stringify({ ...WALL, outputs }));
  const bridge = spawn(process.execPath, [CLI, 'run', join(folder, 'wall.json'), '--for', '3min'], {
    stdio: 'ignore',
  });
  const sent = new Int32Array(new SharedArrayBuffer(4));
  const desk = new Worker(new URL(import.meta.url), { workerData: { sent }, execArgv: [] });
  try {
    await until(() => boards.every(({ frames }) => frames.size >= RATE * (quick ? 1 : 5)), 'both boards to run');
    return await stall(bridge, boards, sent, quick ? 4 : 60);
  } finally {
    await desk.terminate();
    bridge.kill('SIGKILL');
    for (const { server, socket } of boards) {
      socket?.destroy();
      server.close();
    }
    rmSync(folder, { recursive: true });
  }
}
