import { printable } from '../common/text.js';
import { namedUniverses, PROTOCOL_NAMES, THEN_RELOAD, type Warning } from '../model/status.js';
import { protocolsOf } from '../model/wall.js';
import type { UniverseView, Unusable } from '../input/merged.js';
import type { Receiver } from '../input/receiver.js';
import { pixelUniversesOf, wrongLayout, wrongOffset, wrongUniverse } from './misplaced-data.js';
import { wireDescription } from './patch-summary.js';

/** Longer than an unchanging Art-Net source's repeat. */
const SILENCE_MS = 5000;
const MOST_NAMED = 3;

const CHECK_SENDER = 'Check the protocol and port that the sender is set to.';
const CHECK_OUTPUTS = "Turn the console's outputs on.";
/** What has come, and the cure, the most telling first. */
const UNUSABLE: Readonly<Record<string, readonly [string, string]>> = {
  otherInterface: [
    'packets on an interface that is not in use',
    `Add that interface to input.interfaces. ${THEN_RELOAD}`,
  ],
  preview: ['preview data, which is for visualisers', 'Take the console out of blind or preview.'],
  priorities: ['per-address priorities without levels', CHECK_OUTPUTS],
  startCode: ['data with another start code than 0', CHECK_OUTPUTS],
  empty: ['packets with no channels', 'Patch the wall on the console.'],
  truncated: ['packets that are cut short', CHECK_SENDER],
  malformed: ["packets that break the protocol's rules", CHECK_SENDER],
  foreign: ['packets of some other protocol', CHECK_SENDER],
  unsupported: ['packets that carry no levels', CHECK_OUTPUTS],
  sync: ['sync without levels', CHECK_OUTPUTS],
  poll: ['polls without levels', CHECK_OUTPUTS],
};

const from = ({ protocol, address }: Unusable): string => `${PROTOCOL_NAMES[protocol]} from ${address}`;

/** Pixels in a form that the wall cannot show. That is wrong whatever else is arriving. */
function wrongFormat(unusable: readonly Unusable[]): Warning | undefined {
  const found = unusable.find(({ what }) => !Object.hasOwn(UNUSABLE, what));
  return (
    found && {
      code: 'wrong-format',
      message: `${from(found)} has ${found.what}, which the wall cannot show.`,
      cure: 'Set the sender to 8-bit or 16-bit RGB, for device ID 1.',
    }
  );
}

/** Whatever is arriving while the wall has nothing, so that it is never called nothing. */
function otherArrivals({ unusedTraffic }: Receiver, nowMs: number): { said: string; cure: string }[] {
  const unusable = unusedTraffic.unusable(nowMs);
  return [
    ...Object.entries(UNUSABLE).flatMap(([kind, [words, cure]]) =>
      unusable.filter(({ what }) => what === kind).map((each) => ({ said: `${from(each)} has ${words}.`, cure })),
    ),
    ...unusedTraffic.ddpSpans(nowMs).map(({ address, from: first, to }) => ({
      said: `DDP from ${address} has bytes ${first}-${to - 1}, which are not the wall's.`,
      cure: 'Check the size of the model in the sender.',
    })),
    ...unusedTraffic
      .announced(nowMs)
      .filter(({ universes }) => universes.length > 0)
      .map(({ name, address, universes }) => ({
        said: `"${printable(name)}" at ${address} says that it sends ${namedUniverses('sacn', universes)}.`,
        cure: "Check the console's universes, and that the network passes multicast.",
      })),
  ];
}

function noData(receiver: Receiver, sharedPorts: readonly number[], nowMs: number): Warning {
  const waiting = `Waiting for ${wireDescription(receiver.wall)}.`;
  const sharing =
    sharedPorts.length === 0
      ? ''
      : ` Another program here also has UDP port ${sharedPorts.join(' and ')}, and may be taking unicast packets.`;
  const arrivals = otherArrivals(receiver, nowMs).slice(0, MOST_NAMED);
  const said = arrivals[0]
    ? `No levels come for the wall. ${arrivals.map((each) => each.said).join(' ')}`
    : 'Nothing is arriving.';
  const cure =
    arrivals[0]?.cure ??
    "Check the console's outputs, the cable and the firewall. For QLC+ on this computer, use its 127.0.0.1 line.";
  return { code: 'no-data', message: `${said} ${waiting}`, cure: cure + sharing };
}

function silentUniverses(receiver: Receiver, nowMs: number): UniverseView[] {
  // DDP's own picture fills the wall as well as the desk's universes would.
  if (receiver.universes.slice(receiver.wall.universes.length).some(({ winners }) => winners.length > 0)) return [];
  return pixelUniversesOf(receiver).filter(
    ({ sources, heardMs }) => sources.length === 0 || nowMs - heardMs > SILENCE_MS,
  );
}

/** Levels that are arriving, but miss the wall or scramble it. */
export function misplacedData(receiver: Receiver, nowMs: number): Warning[] {
  const silent = silentUniverses(receiver, nowMs);
  return [
    wrongFormat(receiver.unusedTraffic.unusable(nowMs)),
    wrongOffset(receiver, nowMs),
    (silent.length > 0 ? wrongUniverse(receiver, silent, nowMs) : undefined) ?? wrongLayout(receiver, nowMs),
  ].filter((warning) => warning !== undefined);
}

/** Why the wall, or a part of it, is dark or scrambled. What shows a file or the idle picture lacks nothing. */
export function missingData(receiver: Receiver, sharedPorts: readonly number[], nowMs: number): Warning[] {
  const { wall, hasFallback } = receiver;
  if (protocolsOf(wall).length === 0) return [];
  const universes = pixelUniversesOf(receiver);
  const silent = silentUniverses(receiver, nowMs).filter(({ winners }) => !hasFallback || winners.length > 0);
  // Only here is the wall running: `render` gives the same causes, and has nothing to reload.
  const causes = misplacedData(receiver, nowMs).map((cause) =>
    cause.cure.includes('wall profile') ? { ...cause, cure: `${cause.cure} ${THEN_RELOAD}` } : cause,
  );
  if (causes.length > 0 || silent.length === 0) return causes;
  if (silent.length === universes.length) return [noData(receiver, sharedPorts, nowMs)];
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
