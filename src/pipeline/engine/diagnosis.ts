import { formatRanges } from '../../common/ranges.js';
import { sourceStatuses } from '../input/status.js';
import { describeSender, MAX_SOURCES, OVERFLOW_EPISODE_MS } from '../input/desks/roster.js';
import type { Receiver } from '../input/receiver.js';
import type { Universe } from '../input/desks/sources.js';
import type { OutputStatus, Warning } from '../../model/status.js';
import { wireNumber } from '../../model/wall.js';
import { outputWarnings } from '../output/warnings.js';
import type { Engine } from './engine.js';
import { namedUniverses, wireDescription } from './patch-summary.js';

/** Longer than an unchanging Art-Net source's repeat. */
const SILENCE_MS = 5000;

const inUniverses = (universes: readonly Universe[]): string =>
  `universe${universes.length === 1 ? '' : 's'} ${formatRanges(universes.map(({ number }) => number))}`;

function misplacedData(
  { patchbay, sightings }: Receiver,
  silent: readonly Universe[],
  nowMs: number,
): Warning | undefined {
  const { wall, universes } = patchbay;
  const unpatched = sightings.unpatched(nowMs);
  const heardOn = (protocol: 'artnet' | 'sacn'): number[] =>
    universes
      .filter(({ sources }) => sources.some(({ sender }) => sender.protocol === protocol))
      .flatMap((universe) => universe[protocol] ?? []);
  const protocols = (['artnet', 'sacn'] as const).toSorted((a, b) => heardOn(b).length - heardOn(a).length);
  for (const protocol of protocols) {
    const strays = unpatched.filter((entry) => entry.protocol === protocol).map(({ universe }) => universe);
    const heard = heardOn(protocol);
    const wires = [...heard, ...strays].sort((a, b) => a - b);
    const first = universes[0]![protocol];
    if (wires[0] === undefined || first === undefined || wires[0] === first) continue;
    // Part of the wall is fed: that is a shifted patch only if the first universe is dark or the one before it is sent.
    if (heard.length > 0 && !silent.includes(universes[0]!) && !strays.includes(first - 1)) continue;
    const start = heard.length > 0 && strays.includes(first - 1) ? first - 1 : (heard[0] ?? wires[0]);
    const setting = start - (first - wireNumber(wall.patch, protocol, 1)!);
    const orProfile =
      setting >= (protocol === 'sacn' ? 1 : 0) ? `, or set patch.${protocol} to ${setting} in the wall profile` : '';
    return {
      code: 'wrong-universe',
      message: `Data comes for ${namedUniverses(protocol, wires)}, while the wall starts at ${first}.`,
      cure: `Set the console to send ${namedUniverses(
        protocol,
        universes.map((universe) => universe[protocol]!),
      )}${orProfile}.`,
    };
  }
  return undefined;
}

function missingData(receiver: Receiver, sharedPorts: readonly number[], nowMs: number): Warning[] {
  const { wall, universes } = receiver.patchbay;
  const silent = universes.filter(({ sources, heardMs }) => sources.length === 0 || nowMs - heardMs > SILENCE_MS);
  if (silent.length === 0) return [];
  const misplaced = misplacedData(receiver, silent, nowMs);
  if (misplaced) return [misplaced];
  if (silent.length < universes.length) {
    const wires = wireDescription(
      wall,
      silent.map(({ number }) => number),
    );
    return [
      {
        code: 'missing-universes',
        message: `Part of the wall has no data: nothing comes for ${wires}.`,
        cure: "Check those universes' outputs on the console.",
      },
    ];
  }
  const sharing =
    sharedPorts.length === 0
      ? ''
      : ` Another program here also has UDP port ${sharedPorts.join(' and ')}, and may be taking unicast packets.`;
  return [
    {
      code: 'no-data',
      message: `Nothing is arriving. Waiting for ${wireDescription(wall)}.`,
      cure: `Check the console's outputs, the cable and the firewall. For QLC+ on this computer, use its 127.0.0.1 line.${sharing}`,
    },
  ];
}

function isContested({ winners }: Universe): boolean {
  const [first, ...others] = winners;
  if (!first || winners.some((source) => source.slotPriorities)) return false;
  return others.some((other) => Buffer.compare(other.levels, first.levels) !== 0);
}

function rivalries({ patchbay }: Receiver, nowMs: number): Warning[] {
  const warnings: Warning[] = [];
  const contested = patchbay.universes.filter((universe) => universe.winners.length > 1 && isContested(universe));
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
  const crowded = patchbay.universes.filter(({ overflowMs }) => nowMs - overflowMs < OVERFLOW_EPISODE_MS);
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
  const named = (status: (typeof statuses)[number]): string => describeSender(receiver.roster.senders.get(status.id)!);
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
  return [
    ...outputWarnings(outputs),
    ...missingData(receiver, sharedPorts, nowMs),
    ...rivalries(receiver, nowMs),
    ...senderFaults(receiver, nowMs),
    ...locating(engine),
  ];
}
