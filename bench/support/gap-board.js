// A board that times the silences in what it is sent.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The clock that the load keeps too. */
const systemMs = () => Number(process.hrtime.bigint()) / 1e6;

/** The load shares the cores, and a frame that it sends late is a gap that no bridge could fill. */
export function loadGap(sentMs, { fromMs, toMs }) {
  const gaps = sentMs.flatMap((atMs, frame) => (atMs > fromMs && atMs < toMs ? atMs - sentMs[frame - 1] : []));
  return `the load's own longest: ${Math.max(...gaps).toPrecision(3)} ms`;
}

export async function startBoard() {
  const board = { lastMs: undefined, longestMs: 0 };
  const hear = () => {
    const nowMs = performance.now();
    board.longestMs = Math.max(board.longestMs, nowMs - (board.lastMs ?? nowMs));
    board.lastMs = nowMs;
  };
  const onread = (socket) => socket.on('data', hear).on('error', () => undefined);
  const server = createServer(onread).listen(0, '127.0.0.1').unref();
  await once(server, 'listening');
  return {
    port: server.address().port,
    isFed: () => board.lastMs !== undefined,
    async gapDuring(job) {
      const fromMs = systemMs();
      board.longestMs = 0;
      await job();
      await sleep(300);
      hear();
      return { gapMs: board.longestMs, fromMs, toMs: systemMs() };
    },
  };
}
