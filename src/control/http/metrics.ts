import { VERSION } from '../../common/package.js';
import { formatRanges } from '../../common/ranges.js';
import { printable } from '../../common/text.js';
import type { Status } from '../../model/status.js';
import type { Wall } from '../../model/wall.js';

type Labels = Readonly<Record<string, string | number>>;
/** A null value is left out. */
type Sample = readonly [value: number | boolean | null, labels?: Labels];

function formatLabels(labels: Labels): string {
  const pairs = Object.entries(labels).map(([name, value]) =>
    typeof value === 'number' ? `${name}="${value}"` : `${name}="${printable(value).replace(/["\\]/g, '\\$&')}"`,
  );
  return pairs.length === 0 ? '' : `{${pairs.join(',')}}`;
}

function family(name: string, help: string, samples: readonly Sample[]): string {
  const type = name.endsWith('_total') ? 'counter' : 'gauge';
  let text = `# HELP ewd_${name} ${help}\n# TYPE ewd_${name} ${type}\n`;
  for (const [value, labels = {}] of samples) {
    if (value !== null) text += `ewd_${name}${formatLabels(labels)} ${Number(value)}\n`;
  }
  return text;
}

const seconds = (ms: number | null | undefined): number | null => (typeof ms === 'number' ? ms / 1000 : null);

const masterRatio = ({ master }: Status): number | null =>
  master ? (master.level * (master.desk ?? 255)) / 255 ** 2 : null;

/** The status in Prometheus's text format. */
export function renderMetrics(status: Status, wall: Pick<Wall, 'modules'>): string {
  const { timing } = status;
  const one = (name: string, help: string, value: Sample[0]): string => family(name, help, [[value]]);
  const each =
    <Item>(items: readonly Item[], labels: (item: Item, index: number) => Labels) =>
    (name: string, help: string, value: (item: Item) => Sample[0]): string =>
      family(
        name,
        help,
        items.map((item, index) => [value(item), labels(item, index)]),
      );
  const codes = status.warnings.map(({ code }) => code);
  const warning = each([...new Set(codes)], (code) => ({ code }));
  const drop = each(Object.entries(status.drops), ([cause]) => ({ cause }));
  const source = each(status.sources, ({ id, protocol, name, address }) => ({ id, protocol, name, address }));
  const universe = each(status.universes, ({ universe }) => ({ universe }));
  const output = each(status.outputs, ({ target }, index) => ({ output: index, target }));
  const boards = status.outputs.flatMap(({ target, board, sharedLine }, index) => [
    ...(board ? [{ ...board, labels: { output: index, target } }] : []),
    ...(sharedLine?.boards ?? []).map((one) => ({
      ...one,
      labels: { output: index, target, modules: formatRanges(one.modules) },
    })),
  ]);
  const board = each(boards, ({ labels }) => labels);
  return [
    family('info', "The wall's name and the bridge's version.", [[1, { name: status.name, version: VERSION }]]),
    one('uptime_seconds', 'Time since the bridge started.', seconds(status.uptimeMs)),
    one('modules', 'Modules in the wall.', wall.modules.length),
    one('pattern_active', '1 while a test pattern overrides the console.', status.pattern !== null),
    one('master_ratio', "The bridge's grand master times the desk's, from 0 to 1.", masterRatio(status)),
    one('blackout_active', "1 while the bridge's blackout is on.", status.master?.blackout ?? null),
    one('idle_active', '1 while the idle picture is shown.', status.idle ?? null),
    one('warnings', 'Things that are wrong now.', codes.length),
    warning('warning', 'Things that are wrong now, by code.', (code) => codes.filter((is) => is === code).length),
    one('packets_total', 'Packets received.', status.packets),
    drop('packets_dropped_total', 'Packets dropped or trimmed, by cause.', ([, count]) => count),
    one('frames_total', 'Whole frames received.', timing.frames),
    one('frames_skipped_total', 'Frames replaced before a tick could show them.', timing.framesSkipped),
    one('ticks_total', 'Ticks run.', timing.ticks),
    one('ticks_missed_total', 'Ticks missed because the computer was busy.', timing.missedTicks),
    one('delay_mean_seconds', 'Mean packet-to-stream delay over the last second.', seconds(timing.delayMs?.mean)),
    one('delay_max_seconds', 'Longest packet-to-stream delay in the last second.', seconds(timing.delayMs?.max)),
    one('sources', 'Sources that are sending to the wall.', status.sources.length),
    source('source_active', '1 if the source is shown on a universe.', ({ active }) => active),
    source('source_priority', "The source's priority.", ({ priority }) => priority),
    source('source_frame_rate_hertz', 'Frames a second from the source.', ({ rate }) => rate),
    one('unpatched_universes', 'Universes on the network that are not on the wall.', status.unpatched.length),
    universe('universe_packets_total', 'Packets received for the universe.', ({ packets }) => packets),
    universe('universe_lost_total', 'Gaps in sequence numbers.', ({ lost }) => lost),
    universe('universe_out_of_order_total', 'Packets that came out of order.', ({ outOfOrder }) => outOfOrder),
    universe('universe_silent_seconds', 'Time since the universe had data.', ({ silentMs }) => seconds(silentMs)),
    output(
      'output_up',
      '1 while the output takes records, or is on standby.',
      ({ state }) => state === 'up' || state === 'standby',
    ),
    output('output_standby', '1 while another bridge has the board.', ({ state }) => state === 'standby'),
    output('output_records_total', 'Records sent.', ({ records }) => records),
    output('output_bytes_total', 'Bytes sent.', ({ bytes }) => bytes),
    output('output_skipped_total', 'Pictures replaced before the output took them.', ({ skipped }) => skipped),
    output('output_connections_total', 'Times that the output was opened.', ({ connections }) => connections),
    output(
      'panel_updates_total',
      'Updates that the panel has had, through restarts.',
      ({ panel }) => panel?.updates ?? null,
    ),
    output('panel_due_seconds', "Time until the panel's next update.", ({ panel }) => seconds(panel?.dueInMs)),
    board('board_silent_seconds', 'Time since the board last answered.', ({ silentMs }) => seconds(silentMs)),
    board('board_restarts_total', 'Times that the board has restarted.', ({ restarts }) => restarts),
    board('board_damaged_records_total', 'Damage that the board has seen.', ({ damagedRecords }) => damagedRecords),
  ].join('');
}
