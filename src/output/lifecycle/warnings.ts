import { formatRanges, namedModules } from '../../common/ranges.js';
import {
  modulesWithNoOutput,
  type BoardFault,
  type BoardReport,
  type OutputStatus,
} from '../../model/output-status.js';
import { THEN_RELOAD, type Warning } from '../../model/status.js';
import { addressCure, placeInProfile, type Walls } from './address-cure.js';

/** Each message goes on from "The board on ...". It holds no running count, so that it is logged only once. */
const BOARD_FAULTS: Readonly<
  Record<BoardFault, (board: BoardReport, output: OutputStatus, walls?: Walls) => Omit<Warning, 'code'>>
> = {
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
  'wrong-address': ({ addresses, missingAddresses }, output, walls) => ({
    message:
      `has the wrong address: it takes ${addresses.length === 0 ? 'none' : formatRanges(addresses)}, ` +
      `and not ${formatRanges(missingAddresses)}`,
    ...addressCure(addresses, output, walls),
  }),
};

export const contestedWarning = (target: string): Warning => ({
  code: 'board-contested',
  message: `Another bridge seems to keep taking the board on ${target}: it accepts each connection, and soon drops it.`,
  cure: 'Stop the other bridge. A board can have a standby only if its firmware answers claims.',
});

/** What is wrong with the outputs and their boards, each with its cure. */
export function outputWarnings(outputs: readonly OutputStatus[], walls?: Walls): Warning[] {
  return outputs.flatMap((output): Warning | Warning[] => {
    const { target, state, reason, addresses, board, sharedLine, panel } = output;
    const name = (modules = addresses): string => `${target}, with ${namedModules(modules)},`;
    const about = { output: target, modules: addresses };
    if (state === 'down' || state === 'stalled') {
      return {
        ...about,
        code: 'output-down',
        message: `Output ${name()} is ${state === 'down' ? 'unreachable' : 'stalled'}: ${reason ?? 'no cause is known'}.`,
        cure: 'The bridge keeps trying, and it gets the current picture as soon as it is back.',
      };
    }
    if (panel?.unsaved) {
      return {
        code: 'state-unsaved',
        message: `The panel on ${name()} will rest at every start, because ${panel.unsaved}.`,
        cure: 'Fix that folder, or choose another with --state.',
      };
    }
    const boards = board ? [{ ...board, modules: addresses }] : (sharedLine?.boards ?? []);
    return boards.flatMap((each) =>
      each.faults.map((fault) => {
        const { message, ...cure } = BOARD_FAULTS[fault](each, output, walls);
        const words = `The board on ${name(each.modules)} ${message}.`;
        return { ...about, modules: each.modules, code: `board-${fault}`, message: words, ...cure };
      }),
    );
  });
}

/** Modules that no output carries. A fix is offered only where a board says that it has them: a guess would hide the fault. */
export function noOutputWarnings(outputs: readonly OutputStatus[], walls: Walls): Warning[] {
  const left = modulesWithNoOutput(walls.driven.modules, outputs);
  if (left.length === 0) return [];
  const fixes = outputs.flatMap(({ target, addresses, board }) => {
    const place = placeInProfile(target, walls);
    if (!board || place === undefined || walls.saved.outputs[place]!.firstAddress !== undefined) return [];
    const has = new Set(board.addresses);
    const taken = board.takesAnyAddress ? [] : left.filter((address) => has.has(address));
    const edit = { path: ['outputs', place, 'modules'], value: formatRanges([...addresses, ...taken], Infinity) };
    return taken.length === 0 ? [] : { label: `Send ${namedModules(taken)} to ${target}`, edits: [edit] };
  });
  const [they, them] = left.length === 1 ? ['it stays', 'it'] : ['they stay', 'them'];
  return [
    {
      code: 'no-output',
      message: `No output carries ${namedModules(left)}, so ${they} dark.`,
      cure: `In the wall profile, add an output for ${them}, or add ${them} to an output's "modules". ${THEN_RELOAD}`,
      ...(fixes[0] && { fix: fixes[0] }),
    },
  ];
}
