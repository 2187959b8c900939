import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { constants, existsSync, openSync } from 'node:fs';
import { createServer, Socket } from 'node:net';
import { listenAsBoard } from '../../src/simulation/board/listen.js';
import { VirtualBoard } from '../../src/simulation/board/virtual-board.js';
import { parseTarget } from '../../src/output/targets/parse.js';
import { scratch } from '../support/files.js';
import { eventually, hasProgram, start } from '../support/processes.js';
import { onTestFinished } from '../support/side-by-side.js';

export const hasSocat = hasProgram('socat');

/** A loopback port that nothing has. */
export async function freePort(kind = 'tcp') {
  const holder = kind === 'tcp' ? createServer().listen(0, '127.0.0.1') : createSocket('udp4').bind(0, '127.0.0.1');
  await once(holder, 'listening');
  const { port } = holder.address();
  await once(holder.close(), 'close');
  return port;
}

/** A real pty at `path`. What is written to it comes out of socat's standard output. */
export async function startPty(path) {
  const socat = start('socat', [`pty,raw,echo=0,link=${path}`, 'stdio']);
  await eventually(() => existsSync(path));
  return socat;
}

function stoppedWithTest(end, stop) {
  let stopping;
  end.stop = () => (stopping ??= stop());
  onTestFinished(async () => void (await end.stop()));
  return end;
}

const boardEnd = (board, stop) => stoppedWithTest({ board, levelsOf: (address) => board.levelsOf(address) }, stop);

/** Modules 0 and 1 as a DMX line's last universe has them. */
const dmxEnd = (slots, stop) =>
  stoppedWithTest({ levelsOf: (address) => slots()?.subarray(address * 192, (address + 1) * 192) }, stop);

/** The slots of the last whole Enttec Pro "send DMX" message. */
export function lastEnttecFrame(bytes) {
  const frame = bytes.subarray(0, bytes.length - (bytes.length % 518)).subarray(-518);
  const isSound = frame.subarray(0, 5).equals(Buffer.of(0x7e, 6, 1, 2, 0)) && frame[517] === 0xe7;
  return isSound ? frame.subarray(5, 517) : undefined;
}

async function networkBoard(kind) {
  const to = `${kind}://127.0.0.1:${await freePort(kind)}`;
  return {
    to,
    async start() {
      const board = new VirtualBoard();
      const listener = await listenAsBoard(parseTarget(to), board, () => undefined);
      return boardEnd(board, () => listener.close());
    },
  };
}

async function node(kind, slotsAt) {
  const port = await freePort('udp');
  return {
    to: `${kind}://127.0.0.1:${port}?universe=40`,
    async start() {
      const packets = [];
      const socket = createSocket('udp4', (bytes, from) => packets.push({ bytes, from }));
      await once(socket.bind(port, '127.0.0.1'), 'listening');
      const end = dmxEnd(
        () => packets.at(-1)?.bytes.subarray(slotsAt),
        () => once(socket.close(), 'close'),
      );
      return Object.assign(end, { packets });
    },
  };
}

/** For each kind of target, a place with nothing there yet: its TARGET, and how to start what receives from it. */
export const PLACES = {
  tcp: () => networkBoard('tcp'),
  udp: () => networkBoard('udp'),
  artnet: () => node('artnet', 18),
  sacn: () => node('sacn', 126),
  fifo() {
    const to = scratch()('fifo');
    execFileSync('mkfifo', [to]);
    return {
      to,
      start() {
        const board = new VirtualBoard();
        const pipe = new Socket({ fd: openSync(to, constants.O_RDWR | constants.O_NONBLOCK), writable: false });
        pipe.on('data', (bytes) => board.push(bytes, performance.now()));
        return boardEnd(board, () => once(pipe.destroy(), 'close'));
      },
    };
  },
  serial() {
    const path = scratch()('tty');
    return {
      to: `serial:${path}?baud=921600`,
      async start() {
        const [board, socat] = [new VirtualBoard(), await startPty(path)];
        socat.child.stdout.on('data', (bytes) => board.push(bytes, performance.now()));
        return Object.assign(
          boardEnd(board, () => socat.stop()),
          { socat },
        );
      },
    };
  },
  dmx() {
    const path = scratch()('tty');
    return {
      to: `dmx:${path}?driver=enttec-pro`,
      async start() {
        const socat = await startPty(path);
        const end = dmxEnd(
          () => lastEnttecFrame(socat.stdout()),
          () => socat.stop(),
        );
        return Object.assign(end, { socat });
      },
    };
  },
};

/** Waits until the far end holds `levels`, the picture of modules 0 and 1. */
export const arrives = (end, levels) =>
  eventually(
    () => Buffer.concat([0, 1].map((address) => end.levelsOf(address) ?? Buffer.of())).equals(levels),
    () => `the picture at the far end: ${JSON.stringify(end.board?.counters)}`,
  );
