import { formatRanges } from '../../common/ranges.js';
import type { BoardFault, BoardReport, OutputStatus } from '../../model/output-status.js';
import type { WallSummary } from '../../control/messages.js';
import { badge, html, quiet, showList, toned, type Tone } from './dom.js';
import { amount, byteSize, capitalised, dotted, figure, namedModules, timeSpan } from './words.js';

const TONES: Readonly<Record<OutputStatus['state'], Tone>> = {
  up: 'good',
  connecting: 'idle',
  stalled: 'warn',
  down: 'bad',
};

const FAULT_NAMES: Readonly<Record<BoardFault, string>> = {
  quiet: 'Quiet',
  restarted: 'Restarted',
  damage: 'Sees damage',
  unusable: 'Cannot use it',
  'wrong-address': 'Wrong address',
};

/** A program's own host may give none. */
const addressesOf = ({ addresses = [] }: Partial<OutputStatus>): readonly number[] => addresses;

/** An open line is not called up when the board on it says otherwise. */
function stateOf({ state, board }: OutputStatus): [Tone, string] {
  const fault = state === 'up' ? board?.faults[0] : undefined;
  return fault ? ['warn', FAULT_NAMES[fault]] : [TONES[state], capitalised(state)];
}

function boardLine(board: BoardReport, isHeard: boolean): Element {
  const { firmware, addresses, uptimeSeconds, goodRecords, damagedRecords, unusableRecords, restarts, silentMs } =
    board;
  const facts = dotted(
    `${addresses.length === 1 ? 'address' : 'addresses'} ${formatRanges(addresses) || 'none'}`,
    `running for ${timeSpan(uptimeSeconds * 1000)}`,
    `${figure(goodRecords)}\u00a0good`,
    `${figure(damagedRecords)}\u00a0damaged`,
    unusableRecords > 0 && `${figure(unusableRecords)}\u00a0unusable`,
    restarts > 0 && amount(restarts, 'restart'),
  );
  const lead = isHeard ? 'The board says: ' : `The board said, ${timeSpan(silentMs)} ago: `;
  return quiet(lead, html('bdi', '', firmware), ` · ${facts}`);
}

function outputItem(output: OutputStatus): Element {
  const { target, state, reason, records, bytes, skipped, connections, board } = output;
  const addresses = addressesOf(output);
  return html(
    'li',
    '',
    html('p', 'line', html('b', '', target), badge(...stateOf(output))),
    quiet(
      dotted(
        addresses.length > 0 && capitalised(namedModules(addresses)),
        amount(records, 'record'),
        byteSize(bytes),
        skipped > 0 && `${figure(skipped)}\u00a0skipped`,
        connections > 1 && amount(connections - 1, 'reconnection'),
      ),
    ),
    board ? boardLine(board, state === 'up' && !board.faults.includes('quiet')) : false,
    reason !== null && html('p', '', toned(TONES[state], reason)),
  );
}

export function showOutputs(outputs: readonly OutputStatus[]): void {
  // Those in trouble come first, since a long list is cut short.
  const isWell = (output: OutputStatus): number => Number(stateOf(output)[0] === 'good');
  const sorted = outputs.toSorted((a, b) => isWell(a) - isWell(b));
  showList('outputs', sorted, outputItem, 'None, so no board is driven. Add outputs to the profile, or use --out.');
}

/** The modules of boards that are down or quiet, and those that their board does not take. */
export function unreachedModules({ wires }: WallSummary, outputs: readonly OutputStatus[]): Set<number> {
  return new Set(
    outputs.flatMap((output, index) => {
      const { state, board } = output;
      if (state !== 'up' || board?.faults.includes('quiet')) return addressesOf(output);
      const missing = new Set(board?.missingAddresses);
      return missing.size === 0 ? [] : addressesOf(output).filter((_, at) => missing.has(wires[index]?.[at] ?? -1));
    }),
  );
}
