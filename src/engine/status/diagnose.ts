import { formatRanges } from '../../common/ranges.js';
import { sourceStatuses } from '../../input/status.js';
import { describeSender, MAX_SOURCES, OVERFLOW_EPISODE_MS } from '../../input/desks/source-table.js';
import type { Receiver } from '../../input/receiver.js';
import type { Universe } from '../../input/desks/sources.js';
import type { OutputStatus, Warning } from '../../model/status.js';
import { outputWarnings } from '../../output/lifecycle/warnings.js';
import type { Engine } from '../engine.js';
import { missingData } from '../../diagnosis/missing-data.js';

const inUniverses = (universes: readonly Universe[]): string =>
  `universe${universes.length === 1 ? '' : 's'} ${formatRanges(universes.map(({ number }) => number))}`;

function isContested({ winners }: Universe): boolean {
  const [first, ...others] = winners;
  if (!first || winners.some((source) => source.slotPriorities)) return false;
  return others.some((other) => other.priority === first.priority && Buffer.compare(other.levels, first.levels) !== 0);
}

function rivalries({ merger }: Receiver, nowMs: number): Warning[] {
  const warnings: Warning[] = [];
  const contested = merger.universes.filter((universe) => universe.winners.length > 1 && isContested(universe));
  if (contested[0]) {
    const { winners, merge } = contested[0];
    const names = winners
      .slice(0, 3)
      .map(({ sender }) => describeSender(sender))
      .join(' and ');
    const outcome = merge === 'htp' ? 'each channel shows the higher value' : 'the last to change is shown';
    warnings.push({
      code: 'sources-fighting',
      message: `${names} fight over ${inUniverses(contested)} at the same priority, ${winners[0]!.priority}, so ${outcome}.`,
      cure: 'Stop one of them, or give the main console a higher sACN priority. Art-Net counts as 100.',
    });
  }
  const crowded = merger.universes.filter(({ overflowMs }) => nowMs - overflowMs < OVERFLOW_EPISODE_MS);
  if (crowded.length > 0) {
    warnings.push({
      code: 'too-many-sources',
      message: `Too many sources send to ${inUniverses(crowded)}, and some are ignored. The limit is ${MAX_SOURCES.artnet} on Art-Net and ${MAX_SOURCES.sacn} on sACN.`,
      cure: 'Stop the sources that are not needed.',
    });
  }
  return warnings;
}

function senderFaults(receiver: Receiver, nowMs: number): Warning[] {
  const statuses = sourceStatuses(receiver, nowMs);
  const named = (status: (typeof statuses)[number]): string =>
    describeSender(receiver.sourceTable.senders.get(status.id)!);
  const stuck = statuses.find((status) => status.stuckSequence);
  const frozen = statuses.find((status) => status.sync === 'frozen' && status.active);
  return [
    stuck && {
      code: 'stuck-sequence',
      message: `The sequence number of ${named(stuck)} is stuck. Its changes are shown, but late packets cannot be told from new ones.`,
      cure: 'Update or restart the sender; stricter receivers will freeze on it.',
    },
    frozen && {
      code: 'sync-frozen',
      message: `${named(frozen)} has stopped sending sync, and asks for the picture to be held until it returns.`,
      cure: 'Restore its sync packets, turn its sync off, or set its force-synchronisation option.',
    },
  ].filter((warning) => warning !== undefined);
}

function locating({ node }: Engine): Warning[] {
  const { identifying } = node.responders;
  const warnings: Warning[] = [];
  if (node.indicators === 'locate') {
    warnings.push({
      code: 'locate',
      message: 'A console is locating this bridge.',
      cure: "Set the node's indicators back to normal on the console.",
    });
  }
  if (identifying.size > 0) {
    const message = `RDM identify is flashing ${identifying.size === 1 ? 'module' : 'modules'} ${formatRanges(identifying)}.`;
    warnings.push({ code: 'identify', message, cure: 'Turn identify off on the console.' });
  }
  return warnings;
}

/** What is wrong with the input and the outputs now, each with its cure. */
export function diagnose(
  engine: Engine,
  outputs: readonly OutputStatus[],
  sharedPorts: readonly number[],
  nowMs: number,
): Warning[] {
  const { receiver } = engine;
  receiver.settle();
  return [
    ...outputWarnings(outputs),
    ...missingData(receiver, sharedPorts, nowMs),
    ...engine.compositor.warnings,
    ...rivalries(receiver, nowMs),
    ...senderFaults(receiver, nowMs),
    ...locating(engine),
  ];
}
