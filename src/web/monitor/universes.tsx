import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { PROTOCOL_NAMES, type Status, type UniverseStatus } from '../../model/status.js';
import { useConnection } from '../bridge/connection.js';
import type { Shown } from '../bridge/state.js';
import { useWatched } from '../bridge/watched.js';
import { Button, TaskButton } from '../parts/buttons.js';
import { Card, Table, Toned } from '../parts/layout.js';
import { figure, timeSpan } from '../parts/words.js';
import { ChannelGrid } from './channel-grid.js';
import { protocolsMeant, universeName } from './desk-numbers.js';
import { SILENT_MS, SourceNames } from './sources.js';

const PAGE_ROWS = 12;
const HEADINGS = ['Row', 'Art‑Net', 'sACN', 'Packets', 'Lost', 'Out of order', 'Source'];

const faults = (count: number): ComponentChildren => (count === 0 ? '0' : <Toned tone="warn">{figure(count)}</Toned>);

function feeding({ silentMs, winners }: UniverseStatus, status: Status): VNode {
  if (silentMs === null) return <Toned tone="warn">no data yet</Toned>;
  if (silentMs > SILENT_MS && winners.length === 0) return <Toned tone="warn">silent for {timeSpan(silentMs)}</Toned>;
  return <SourceNames ids={winners} status={status} />;
}

/** The universes, a page at a time, and the channel values of the chosen one. */
export function Universes({ status, rights }: Shown): VNode {
  const { api, failures, state } = useConnection();
  const { pixel, channels } = useWatched(state.detail);
  const { universes } = status;
  const [wanted, setWanted] = useState<number>();
  const [turnedTo, turnTo] = useState(0);
  const chosen = (universes.find(({ universe }) => universe === wanted) ?? universes[0])?.universe;
  const pages = Math.ceil(universes.length / PAGE_ROWS);
  const page = Math.max(0, Math.min(turnedTo, pages - 1));
  const choose = (key: 'universe' | 'artnet' | 'sacn', number: number | undefined): void => {
    const index = universes.findIndex((each) => each[key] === number);
    if (index < 0) return;
    setWanted(universes[index]!.universe);
    turnTo(Math.floor(index / PAGE_ROWS));
  };
  useLayoutEffect(() => choose('universe', pixel?.channels[0]?.universe), [pixel?.x, pixel?.y]);
  useLayoutEffect(() => {
    state.feed.follow({ universe: chosen });
    return () => state.feed.follow({ universe: undefined });
  }, [chosen]);

  const rows = universes.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS).map((each, index) => [
    <Button
      label={`Row ${page * PAGE_ROWS + index + 1}: show the channels of ${universeName(each, status)}`}
      isPressed={each.universe === chosen}
      data-universe={each.universe}
      onPress={() => choose('universe', each.universe)}
    >
      {page * PAGE_ROWS + index + 1}
    </Button>,
    each.artnet ?? 'off',
    each.sacn ?? 'off',
    figure(each.packets),
    faults(each.lost),
    faults(each.outOfOrder),
    feeding(each, status),
  ]);
  const [protocol] = protocolsMeant(status);
  const shown = universes.find(({ universe }) => universe === channels?.universe);
  const reset = (
    <TaskButton id="reset" onPress={() => failures.attempt(() => api.request('DELETE', '/api/counters'))}>
      Reset counters
    </TaskButton>
  );
  return (
    <Card name="universes" title="Universes" tools={rights.mayChange && reset}>
      <div id="universes">
        <Table headings={HEADINGS} rows={rows} />
      </div>
      {pages > 1 && (
        <div id="pager">
          <Button isOff={page === 0} onPress={() => turnTo(page - 1)}>
            Previous
          </Button>
          <Button isOff={page === pages - 1} onPress={() => turnTo(page + 1)}>
            Next
          </Button>
          <label class="quiet">
            Go to {protocol && PROTOCOL_NAMES[protocol]}{' '}
            <input
              id="universe"
              inputMode="numeric"
              autocomplete="off"
              onInput={({ currentTarget }) => choose(protocol ?? 'universe', parseInt(currentTarget.value))}
            />
          </label>
          <p id="page" class="quiet">{`Page ${figure(page + 1)} of ${figure(pages)}`}</p>
        </div>
      )}
      {channels && shown && <ChannelGrid name={universeName(shown, status)} channels={channels} pixel={pixel} />}
    </Card>
  );
}
