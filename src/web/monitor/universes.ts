import { formatRanges } from '../../common/ranges.js';
import { PROTOCOL_NAMES, type PixelTrace, type Status, type UniverseStatus } from '../../model/status.js';
import type { ChannelValues } from '../../control/messages.js';
import { request } from './api.js';
import { byId, html, onPress, show, table, toned, type Child } from './dom.js';
import { SILENT_MS } from './overview.js';
import { amount, figure, sourceNames, timeSpan } from './words.js';

const PAGE_ROWS = 12;
const MOST_ELSEWHERE = 20;

const faults = (count: number): Child => (count === 0 ? '0' : toned('warn', figure(count)));

function feeding({ silentMs, winners }: UniverseStatus, { sources }: Status): Child {
  if (silentMs === null) return toned('warn', 'no data yet');
  if (silentMs > SILENT_MS && winners.length === 0) return toned('warn', `silent for ${timeSpan(silentMs)}`);
  return sourceNames(winners, sources);
}

/** What is on the network but not on this wall, a line for each sender. */
function elsewhere({ unpatched, announced }: Status): Child[] {
  const bySender = new Map<string, { universes: number[]; packets: number }>();
  for (const { protocol, address, universe, packets } of unpatched) {
    const key = `${address} sends ${PROTOCOL_NAMES[protocol]}`;
    const sender = bySender.get(key) ?? { universes: [], packets: 0 };
    sender.universes.push(universe);
    bySender.set(key, { ...sender, packets: sender.packets + packets });
  }
  const heard = [...bySender].map(([sender, { universes, packets }]) =>
    html('li', '', `${sender} ${formatRanges(universes)} (${amount(packets, 'packet')})`),
  );
  const listed = announced.map(({ name, address, universes }) =>
    html('li', '', html('bdi', '', name), ` at ${address} announces sACN ${formatRanges(universes)}`),
  );
  const group = (title: string, items: Element[]): Child[] =>
    items.length === 0 ? [] : [html('h3', '', title), html('ul', '', ...items.slice(0, MOST_ELSEWHERE))];
  return [...group('Heard, but not patched to this wall', heard), ...group('Announced on the network', listed)];
}

/** The universes, a page at a time, and the channel values of the chosen one. */
export class UniversesView {
  private status: Status | undefined;
  private chosen: number | undefined;
  private page = 0;
  private lastPicked: number | undefined;

  constructor(private readonly onChoose: (universe: number) => void) {
    onPress('universe', (universe) => this.choose(Number(universe)));
    const field = byId('universe') as HTMLInputElement;
    field.addEventListener('input', () => this.choose(Number(field.value)));
    byId('earlier').addEventListener('click', () => this.turnTo(this.page - 1));
    byId('later').addEventListener('click', () => this.turnTo(this.page + 1));
    byId('reset').addEventListener('click', () => void request('DELETE', '/api/counters'));
  }

  choose(universe: number): void {
    const index = this.status?.universes.findIndex((each) => each.universe === universe) ?? -1;
    if (index < 0) return;
    this.chosen = universe;
    this.onChoose(universe);
    this.turnTo(Math.floor(index / PAGE_ROWS));
  }

  show(status: Status): void {
    this.status = status;
    if (status.universes.some(({ universe }) => universe === this.chosen)) this.turnTo(this.page);
    else this.choose(status.universes[0]?.universe ?? 0);
    show(byId('elsewhere'), ...elsewhere(status));
  }

  showChannels(channels: ChannelValues | null, pixel: PixelTrace | null): void {
    if (!channels) return;
    const picked = pixel?.channels
      .filter(({ universe }) => universe === channels.universe)
      .map(({ channel }) => channel);
    const list = byId('channels');
    // There are 512 cells and they change all the time, so they are made once and changed in place.
    if (list.children.length === 0) {
      list.append(...channels.values.map((_, index) => html('li', '', html('small', '', String(index + 1)), '0')));
    }
    for (const [index, value] of channels.values.entries()) {
      const cell = list.children[index]!;
      const look = `quarter-${Math.ceil(value / 64)}${picked?.includes(index + 1) ? ' picked' : ''}`;
      if (cell.className !== look) cell.className = look;
      if (cell.lastChild!.nodeValue !== String(value)) cell.lastChild!.nodeValue = String(value);
    }
    show(byId('channels-title'), `Channels of universe ${channels.universe}`);
    if (picked?.[0] !== this.lastPicked) this.scrollToChannel((this.lastPicked = picked?.[0]));
  }

  /** Scrolls the list alone: scrollIntoView would move the page from under the wall. */
  private scrollToChannel(channel = 1): void {
    const list = byId('channels');
    const cell = list.children[channel - 1] as HTMLElement;
    list.scrollTop = cell.offsetTop - (list.clientHeight - cell.offsetHeight) / 2;
  }

  private turnTo(page: number): void {
    const { status } = this;
    if (!status) return;
    const pages = Math.ceil(status.universes.length / PAGE_ROWS);
    this.page = Math.max(0, Math.min(page, pages - 1));
    const rows = status.universes.slice(this.page * PAGE_ROWS, (this.page + 1) * PAGE_ROWS).map((each) => {
      const { universe, artnet, sacn } = each;
      const button = {
        type: 'button',
        'data-universe': universe,
        'aria-pressed': universe === this.chosen,
        'aria-label': `Show the channels of universe ${universe}`,
      };
      return [
        html('button', button, String(universe)),
        String(artnet ?? 'off'),
        String(sacn ?? 'off'),
        figure(each.packets),
        faults(each.lost),
        faults(each.outOfOrder),
        feeding(each, status),
      ];
    });
    show(byId('universes'), table(['Universe', 'Art‑Net', 'sACN', 'Packets', 'Lost', 'Out of order', 'Source'], rows));
    byId('pager').hidden = pages <= 1;
    byId('earlier').setAttribute('aria-disabled', String(this.page === 0));
    byId('later').setAttribute('aria-disabled', String(this.page === pages - 1));
    show(byId('page'), `Page ${figure(this.page + 1)} of ${figure(pages)}`);
  }
}
