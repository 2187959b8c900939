import { formatRanges, namedModules } from '../../common/ranges.js';
import type { BoardFault, BoardReport, OutputStatus } from '../../model/output-status.js';
import type { Warning } from '../../model/status.js';

/** Each message goes on from "The board on ...". It holds no running count, so that it is logged only once. */
const BOARD_FAULTS: Readonly<Record<BoardFault, (board: BoardReport) => Omit<Warning, 'code'>>> = {
  quiet: () => ({
    message: 'has gone quiet: it answered before, and does not now',
    cure: 'Check its power and its cable. On a serial line, check that both ends have the same baud rate.',
  }),
  restarted: ({ startedAfterFault }) => ({
    message: startedAfterFault ? 'has restarted after a fault, or by its watchdog' : 'has restarted',
    cure: 'It has been sent the current picture. If nobody restarted it, check its power supply.',
  }),
  damage: () => ({
    message: 'sees damaged records',
    cure: 'Check the cable, its ground and its termination, or use a lower baud rate at both ends.',
  }),
  unusable: () => ({
    message: 'gets records that it cannot use',
    cure: "Check that its firmware was made for this wall's panel, and that it takes the target's format.",
  }),
  'wrong-address': ({ addresses, missingAddresses }) => ({
    message:
      `has the wrong address: it takes ${addresses.length === 0 ? 'none' : formatRanges(addresses)}, ` +
      `and not ${formatRanges(missingAddresses)}`,
    cure: `Set its address switch, or give this output "firstAddress: ${addresses[0] ?? 0}" in the wall profile.`,
  }),
};

/** What is wrong with the outputs and their boards, each with its cure. */
export function outputWarnings(outputs: readonly OutputStatus[]): Warning[] {
  return outputs.flatMap(({ target, state, reason, addresses, board }) => {
    const name = (): string => `${target}, with ${namedModules(addresses)},`;
    if (state === 'down' || state === 'stalled') {
      return {
        code: 'output-down',
        message: `Output ${name()} is ${state === 'down' ? 'unreachable' : 'stalled'}: ${reason ?? 'no cause is known'}.`,
        cure: 'The bridge keeps trying, and it gets the current picture as soon as it is back.',
      };
    }
    return (board?.faults ?? []).map((fault) => {
      const { message, cure } = BOARD_FAULTS[fault](board!);
      return { code: `board-${fault}`, message: `The board on ${name()} ${message}.`, cure };
    });
  });
}
