import { VERSION } from '../../common/package.js';
import { encodeBoardStatus, STATUS_EVERY_MS } from '../../stream/board-status.js';
import type { VirtualBoard } from './virtual-board.js';

/** Offers a board's status record to `send` once a second. Gives the function that stops it. */
export function answerEverySecond(board: VirtualBoard, send: (record: Buffer) => void): () => void {
  const startMs = performance.now();
  let number = 0;
  const timer = setInterval(() => {
    const { records, damaged, ignored } = board.counters;
    const status = {
      addresses: board.ownAddresses,
      takesAnyAddress: board.takesAnyAddress,
      firmware: `ewd-bridge virtual board ${VERSION}`,
      uptimeSeconds: Math.round((performance.now() - startMs) / 1000),
      startedAfterFault: false,
      goodRecords: records,
      damagedRecords: damaged,
      unusableRecords: ignored,
    };
    send(encodeBoardStatus(status, number++));
  }, STATUS_EVERY_MS).unref();
  return () => clearInterval(timer);
}
