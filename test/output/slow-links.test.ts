import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { findSendQueue } from '../../src/output/links/send-queue.js';
import { Flag } from '../../src/stream/record.js';
import { scratch } from '../support/files.js';
import { eventually } from '../support/processes.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { arrives, hasSocat, PLACES } from './far-ends.js';
import { startOutput } from './show.js';

async function server(onSocket) {
  const listener = createServer((socket) => {
    socket.on('error', () => undefined);
    onTestFinished(() => void socket.destroy());
    onSocket(socket);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return `tcp://127.0.0.1:${listener.address().port}`;
}

function keepChanging(rig) {
  let seed = 0;
  rig.onTick = () => rig.show(++seed);
}

describe('a TCP board that stops reading', () => {
  it('is reported once, gathers no backlog, and then gets the newest picture and its missed reset', async () => {
    const panel = { ...PLAIN_PANEL, reset: { every: '1s', off: '2ms', full: '2ms' } };
    const sockets = [];
    const to = await server((socket) => sockets.push(socket.pause()));
    const rig = startOutput(makeWall({ panel, grid: { columns: 2, rows: 1 } }), to);
    keepChanging(rig);
    await rig.becomes('stalled');
    rig.onTick = undefined;
    const newest = rig.show(1000);
    rig.tick([1]);
    // Left to itself, Linux would take 4 MB. Half a second of these pictures is 0.6 MB.
    if (process.platform === 'linux') expect(rig.output.status().bytes).toBeLessThan(1_500_000);

    const resets = [];
    const board = new VirtualBoard({
      onRecord: ({ flags, address }) => void (flags & Flag.upkeep && resets.push(address)),
    });
    sockets[0].on('data', (bytes) => board.push(bytes, 0)).resume();
    await arrives(board, newest);
    await rig.becomes('up');
    expect(rig.events()).toEqual(['up', 'stalled', 'up']);
    expect(rig.output.status().skipped).toBeGreaterThan(0);
    expect(board.counters).toMatchObject({ damaged: 0, lostRecords: 0 });
    expect(resets).toEqual([1]);
  });

  it("is found in the kernel's table by its inode, not by a like number in another column", () => {
    const row = (queue, retries, uid, inode) =>
      `   0: 0100007F:A1B2 0100007F:1B58 01 ${queue}:00000000 01:00000014 ${retries}  ${uid}        0 ${inode} 2 0 20 4 30 10 -1\n`;
    const table = `  sl  local_address\n${row('00000001', '00000000', 777, 5)}${row('00001000', '0000000A', 0, 777)}`;
    expect(findSendQueue(table, '777')).toEqual({ bytes: 4096, unanswered: 10 });
    expect(findSendQueue(table, '20')).toBeUndefined();
  });
});

it('sends a picture that found a TCP link busy as soon as the link is free, without another tick', async () => {
  const board = new VirtualBoard();
  const to = await server((socket) => socket.on('data', (bytes) => board.push(bytes, 0)));
  // More than a kernel takes in one write.
  const rig = startOutput(makeWall({ grid: { columns: 40, rows: 40 } }), to, { isTicking: false });
  await rig.output.opened;
  rig.tick(void rig.show(1));
  const second = rig.show(2);
  rig.tick();
  await arrives(board, second.subarray(0, 384));
  expect(rig.output.status().skipped).toBe(0);
});

it('logs a server that hangs up at once as one fault, and spends no e-paper update on it', async () => {
  let [connections, updates] = [0, 0];
  const to = await server((socket) => {
    const board = new VirtualBoard({ onPicture: () => updates++ });
    connections++;
    socket.once('data', (bytes) => board.push(bytes, 0, socket.end()));
  });
  const rig = startOutput(makeWall({ panel: 'epd-grey-16' }), to);
  await rig.becomes('down');
  rig.show(1);
  await eventually(() => connections >= 4);
  expect([rig.events(), updates]).toEqual([['up', 'down'], 0]);
});

it('closes although the reader of a FIFO never reads', async () => {
  const path = scratch()('fifo');
  execFileSync('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(reader));
  const rig = startOutput(makeWall({ grid: { columns: 20, rows: 20 } }), path, { isTicking: false });
  for (let seed = 0; seed < 5; seed++) rig.tick(void rig.show(seed));
  const { bytes } = rig.output.status();
  expect(bytes).toBeLessThan(2 * 400 * 6144);
  await rig.output.close(rig.state());
  expect(rig.output.status().bytes).toBe(bytes);
});

describe.skipIf(!hasSocat)('a serial line (needs socat)', () => {
  it('is given no more than its baud rate carries, though a pty would take it', async () => {
    const place = PLACES.serial();
    const end = await place.start();
    const rig = startOutput(makeWall({ grid: { columns: 2, rows: 1 } }), place.to.replace('921600', '57600'));
    keepChanging(rig);
    // The descriptor alone takes 0.6 s of this line, and a picture 76 ms.
    await eventually(() => end.board.counters.pictures >= 4);
    expect(rig.output.status().skipped).toBeGreaterThan(0);
    rig.onTick = undefined;
    await arrives(end, rig.show(1000));
    expect(end.board.counters).toMatchObject({ damaged: 0, lostRecords: 0 });
  });
});
