// The status counts universes as a profile does, from the wall's first. People know them by their desk's numbers.
import { namedUniverses, PROTOCOL_NAMES, type Status, type UniverseStatus } from '../../model/status.js';

type Numbered = 'artnet' | 'sacn';

/** The protocols whose numbers are meant: those of these sources, or else of any source, or else all that are on. */
export function protocolsMeant({ sources, universes }: Status, ids: readonly (string | null)[] = []): Numbered[] {
  const on = (['artnet', 'sacn'] as const).filter((protocol) => typeof universes[0]?.[protocol] === 'number');
  const usedBy = (some: Status['sources']): Numbered[] =>
    on.filter((protocol) => some.some((source) => source.protocol === protocol));
  return [usedBy(sources.filter(({ id }) => ids.includes(id))), usedBy(sources)].find((used) => used[0]) ?? on;
}

/** `Art-Net universe 4`, or `Art-Net universe 4 or sACN universe 5`. */
export function universeName(universe: UniverseStatus, status: Status): string {
  const names = protocolsMeant(status, universe.winners).map((each) => namedUniverses(each, [universe[each]!]));
  return names.join(' or ') || `the wall's universe ${universe.universe}`;
}

/** A bare number where one protocol is meant, and otherwise each with its protocol's name. */
export function universeNumbers(universe: UniverseStatus, protocols: readonly Numbered[]): string {
  if (protocols.length < 2) return String(universe[protocols[0] ?? 'universe']);
  return protocols.map((each) => `${PROTOCOL_NAMES[each]}\u00a0${universe[each]!}`).join(', ');
}
