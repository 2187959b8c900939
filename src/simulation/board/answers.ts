import { VERSION } from '../../common/package.js';
import { encodeBoardStatus } from '../../stream/board-status.js';
import { QUESTION_BYTES, questionAtEnd } from '../../stream/question.js';
import type { VirtualBoard } from './virtual-board.js';

/** Gives a function that makes the board's next status record. Its uptime counts from now. */
export function statusRecords(board: VirtualBoard): () => Buffer {
  const startMs = performance.now();
  let number = 0;
  return () => {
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
    return encodeBoardStatus(status, number++);
  };
}

/** Gives a function that takes a serial line's bytes, in any pieces, and says if they end with a question for `board`. */
export function hearQuestions(board: VirtualBoard): (bytes: Uint8Array) => boolean {
  let tail = Buffer.alloc(0);
  return (bytes) => {
    tail = Buffer.concat([tail, bytes.subarray(-QUESTION_BYTES)]).subarray(-QUESTION_BYTES);
    const question = questionAtEnd(tail);
    return question !== undefined && board.ownAddresses.includes(question.address);
  };
}
