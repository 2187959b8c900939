import { namedUniverses, type Warning } from '../model/status.js';
import { describeSender, MAX_SOURCES, OVERFLOW_EPISODE_MS } from './desks/source-table.js';
import type { Universe } from './desks/sources.js';
import type { InputParts } from './intake/intake.js';
import { sourceStatuses } from './status.js';

/** By the numbers of the desks that send to them, each in its own protocol. */
function inUniverses(universes: readonly Universe[]): string {
  const names = (['artnet', 'sacn'] as const).flatMap((protocol) => {
    const sent = universes.filter(({ sources }) => sources.some(({ sender }) => sender.protocol === protocol));
    return sent.length === 0
      ? []
      : namedUniverses(
          protocol,
          sent.map((universe) => universe[protocol]!),
        );
  });
  return names.length > 1 ? `${names[0]!} (${names[1]!})` : (names[0] ?? 'the wall');
}

function isContested({ winners }: Universe): boolean {
  const [first, ...others] = winners;
  if (!first || winners.some((source) => source.slotPriorities)) return false;
  return others.some((other) => other.priority === first.priority && Buffer.compare(other.levels, first.levels) !== 0);
}

function rivalries({ merger }: InputParts, nowMs: number): Warning[] {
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
      cure: 'Stop one of them, or give the main console a higher priority, in its sACN settings or in input.priorities. Art-Net counts as 100.',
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

function senderFaults(parts: InputParts, nowMs: number): Warning[] {
  const statuses = sourceStatuses(parts, nowMs);
  const named = (status: (typeof statuses)[number]): string =>
    describeSender(parts.sourceTable.senders.get(status.id)!);
  const stuck = statuses.find((status) => status.stuckSequence);
  const frozen = statuses.find((status) => status.sync === 'frozen' && status.active);
  return [
    stuck && {
      code: 'stuck-sequence' as const,
      message: `The sequence number of ${named(stuck)} is stuck. Its changes are shown, but late packets cannot be told from new ones.`,
      cure: 'Update or restart the sender; stricter receivers will freeze on it.',
    },
    frozen && {
      code: 'sync-frozen' as const,
      message: `${named(frozen)} has stopped sending sync, and asks for the picture to be held until it returns.`,
      cure: 'Restore its sync packets, turn its sync off, or set its force-synchronisation option.',
    },
  ].filter((warning) => warning !== undefined);
}

/** What is wrong among the desks that are sending, each with its cure. */
export function deskWarnings(parts: InputParts, nowMs: number): Warning[] {
  return [...rivalries(parts, nowMs), ...senderFaults(parts, nowMs)];
}
