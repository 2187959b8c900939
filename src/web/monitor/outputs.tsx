import type { VNode } from 'preact';
import { formatRanges, namedModules } from '../../common/ranges.js';
import {
  modulesWithNoOutput,
  type BoardFault,
  type BoardReport,
  type OutputStatus,
} from '../../model/output-status.js';
import { describePanelStatus } from '../../model/panel-status.js';
import type { WallSummary } from '../../control/messages.js';
import { useConnection } from '../bridge/connection.js';
import { TaskButton } from '../parts/buttons.js';
import { Badge, Card, List, Toned, type State, type Tone } from '../parts/layout.js';
import { amount, byteSize, capitalised, dotted, figure, timeSpan } from '../parts/words.js';

const TONES: Readonly<Record<OutputStatus['state'], Tone>> = {
  up: 'good',
  connecting: 'idle',
  standby: 'idle',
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

const isReached = ({ state }: OutputStatus): boolean => state === 'up' || state === 'standby';

/** An open line is not called up when the board on it says otherwise. */
function stateOf({ state, board, sharedLine }: OutputStatus): State {
  const faults = board?.faults ?? sharedLine?.boards.flatMap((each) => each.faults);
  const fault = state === 'up' ? faults?.[0] : undefined;
  return fault ? ['warn', FAULT_NAMES[fault]] : [TONES[state], capitalised(state)];
}

function boardLine(board: BoardReport, isUp: boolean, who = 'The board'): VNode {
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
  const lead = isUp && !board.faults.includes('quiet') ? `${who} says: ` : `${who} said, ${timeSpan(silentMs)} ago: `;
  return (
    <p class="quiet">
      {lead}
      <bdi>{firmware}</bdi> · {facts}
    </p>
  );
}

function outputItem(output: OutputStatus): VNode {
  const { target, state, reason, records, bytes, skipped, connections, board, sharedLine, panel } = output;
  const { boards = [], unheardModules = [] } = sharedLine ?? {};
  const addresses = addressesOf(output);
  const facts = dotted(
    addresses.length > 0 && capitalised(namedModules(addresses)),
    amount(records, 'record'),
    byteSize(bytes),
    skipped > 0 && `${figure(skipped)}\u00a0skipped`,
    output.owner?.isThisBridge === true && output.owner.standbys > 0 && amount(output.owner.standbys, 'standby'),
    connections > 1 && amount(connections - 1, 'reconnection'),
  );
  return (
    <li>
      <p class="line">
        <b>{target}</b>
        <Badge state={stateOf(output)} />
      </p>
      <p class="quiet">{facts}</p>
      {panel && <p>{capitalised(describePanelStatus(panel))}</p>}
      {board && boardLine(board, isReached(output))}
      {boards.map((each) => boardLine(each, state === 'up', `The board with ${namedModules(each.modules)}`))}
      {unheardModules.length > 0 && <p class="quiet">No board has answered for {namedModules(unheardModules)}.</p>}
      {reason !== null && <Toned tone={TONES[state]}>{reason}</Toned>}
    </li>
  );
}

/** Is there only while the wall has two bridges. */
function HandOver({ outputs }: { outputs: readonly OutputStatus[] }): VNode | null {
  const { api, failures } = useConnection();
  const isOwner = outputs.some(({ state }) => state === 'standby');
  if (!isOwner && !outputs.some(({ owner }) => owner && owner.standbys > 0)) return null;
  const ask = (): Promise<unknown> => api.request('PUT', '/api/owner', { body: { isOwner }, kind: 'urgent' });
  return (
    <TaskButton id="hand-over" onPress={() => failures.attempt(ask)}>
      {isOwner ? 'Take over' : 'Hand over'}
    </TaskButton>
  );
}

export function Outputs({ outputs, mayChange }: { outputs: readonly OutputStatus[]; mayChange: boolean }): VNode {
  // Those in trouble come first, since a long list is cut short.
  const isWell = (output: OutputStatus): number => Number(stateOf(output)[0] === 'good');
  const sorted = outputs.toSorted((a, b) => isWell(a) - isWell(b));
  const ifNone = 'None, so no board is driven. Add outputs to the profile, or use --out.';
  return (
    <Card name="outputs" title="Outputs" tools={mayChange && <HandOver outputs={outputs} />}>
      <List id="outputs" label="Outputs" items={sorted} ifNone={ifNone}>
        {outputItem}
      </List>
    </Card>
  );
}

/** The modules of boards that are down or quiet, those that their board does not take, and those with no output. */
export function unreachedModules({ wires, modules }: WallSummary, outputs: readonly OutputStatus[]): Set<number> {
  const unheard = outputs.flatMap((output, index) => {
    const { board, sharedLine } = output;
    if (!isReached(output) || board?.faults.includes('quiet')) return addressesOf(output);
    if (sharedLine)
      return sharedLine.boards.flatMap(({ faults, modules }) => (faults.includes('quiet') ? modules : []));
    const missing = new Set(board?.missingAddresses);
    return missing.size === 0 ? [] : addressesOf(output).filter((_, at) => missing.has(wires[index]?.[at] ?? -1));
  });
  return new Set([...unheard, ...modulesWithNoOutput(modules, outputs)]);
}
