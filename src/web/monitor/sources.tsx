import type { VNode } from 'preact';
import { formatRanges } from '../../common/ranges.js';
import { PROTOCOL_NAMES, type SourceStatus, type Status } from '../../model/status.js';
import type { Shown } from '../bridge/state.js';
import { Badge, Card, List, Toned, type State } from '../parts/layout.js';
import { amount, dotted, figure, NONE, timeSpan } from '../parts/words.js';

export const SILENT_MS = 2000;
const MOST_ELSEWHERE = 20;

/** Isolated, so that a name cannot turn the text around it back to front. */
function SourceName({ source: { name, protocol, address } }: { source: SourceStatus }): VNode {
  return <bdi>{name.trim() === '' ? `${PROTOCOL_NAMES[protocol]} from ${address}` : name}</bdi>;
}

export function SourceNames({ ids, status }: { ids: readonly (string | null)[]; status: Status }): VNode {
  const named = status.sources.filter(({ id }) => ids.includes(id));
  if (named.length === 0) return <span class="quiet">{NONE}</span>;
  return <>{named.map((source, index) => [index > 0 && ' + ', <SourceName source={source} />])}</>;
}

/** How much of a source the audience sees. */
function stateOf({ active }: SourceStatus, { wall, status: { master, pattern, idle } }: Shown): State {
  if (!active) return ['idle', 'Standby'];
  if (master?.level === 0) return ['warn', 'Blacked out'];
  if (pattern) {
    const covered = pattern.module === null ? (pattern.modules?.length ?? Infinity) : 1;
    return ['pattern', pattern.alone || covered >= wall.modules.length ? 'Overridden' : 'Partly overridden'];
  }
  return idle ? ['idle', 'Master only'] : ['good', 'Shown'];
}

/** By the source's own numbers. DDP has no universes. */
function universesOf({ protocol, address, universes }: SourceStatus, status: Status): string | false {
  if (protocol === 'ddp') return false;
  const own = new Set(universes);
  const used = status.universes.flatMap((each) => (own.has(each.universe) ? (each[protocol] ?? []) : []));
  const unused = status.unpatched.filter((each) => each.protocol === protocol && each.address === address);
  const rest = unused.length > 0 ? ` (and ${formatRanges(unused.map(({ universe }) => universe))}, not patched)` : '';
  return used.length > 0 && `${used.length === 1 ? 'universe' : 'universes'} ${formatRanges(used)}${rest}`;
}

function Source({ source, shown }: { source: SourceStatus; shown: Shown }): VNode {
  const { protocol, origin, address, priority, rate, silentMs, sync, stuckSequence } = source;
  const pace = silentMs > SILENT_MS ? `silent for ${timeSpan(silentMs)}` : `${figure(rate)} frames/s`;
  const fault = dotted(sync === 'frozen' && 'Sync has stopped', stuckSequence && 'Sequence is stuck');
  return (
    <li>
      <p class="line">
        <b>
          <SourceName source={source} />
        </b>
        <Badge state={stateOf(source, shown)} />
      </p>
      <p class="quiet">
        {dotted(PROTOCOL_NAMES[protocol], address, `priority ${priority}`, origin !== 'live' && origin)}
      </p>
      <p class="quiet">{dotted(pace, universesOf(source, shown.status), sync === 'held' && 'synchronised')}</p>
      {fault && <Toned tone="warn">{fault}</Toned>}
    </li>
  );
}

/** What is on the network but not on this wall, a line for each sender. */
function Elsewhere({ status: { unpatched, announced } }: { status: Status }): VNode {
  const bySender = new Map<string, { universes: number[]; packets: number }>();
  for (const { protocol, address, universe, packets } of unpatched) {
    const key = `${address} sends ${PROTOCOL_NAMES[protocol]}`;
    const sender = bySender.get(key) ?? { universes: [], packets: 0 };
    sender.universes.push(universe);
    bySender.set(key, { ...sender, packets: sender.packets + packets });
  }
  const heard = [...bySender].map(([sender, { universes, packets }]) => (
    <li>{`${sender} ${formatRanges(universes)} (${amount(packets, 'packet')})`}</li>
  ));
  const listed = announced.map(({ name, address, universes }) => (
    <li>
      <bdi>{name}</bdi> at {address} announces sACN {formatRanges(universes)}
    </li>
  ));
  const group = (title: string, items: VNode[]): VNode[] =>
    items.length === 0 ? [] : [<h3>{title}</h3>, <ul>{items.slice(0, MOST_ELSEWHERE)}</ul>];
  return (
    <div id="elsewhere">
      {group('Heard, but not patched to this wall', heard)}
      {group('Announced on the network', listed)}
    </div>
  );
}

export function Sources(shown: Shown): VNode {
  return (
    <Card name="sources" title="Sources">
      <List id="sources" label="Sources" items={shown.status.sources} ifNone="No console is sending to this wall.">
        {(source) => <Source key={source.id} source={source} shown={shown} />}
      </List>
      <Elsewhere status={shown.status} />
    </Card>
  );
}
