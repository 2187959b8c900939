import type { StreamSummary } from '../../../simulation/board/inspector.js';
import { describeDamage, describeLosses } from '../../../simulation/board/losses.js';
import { formatDuration } from '../../../common/duration.js';
import { formatRanges } from '../../../common/ranges.js';
import { counted } from '../../../common/text.js';
import { aligned } from '../../print.js';

const DAMAGE_SHOWN = 20;

type Row = [label: string, text: string];

const some = (counts: readonly [count: number, one: string, many?: string][]): string =>
  counts.flatMap(([count, one, many]) => (count > 0 ? [counted(count, one, many)] : [])).join(', ');

function wallRows(summary: StreamSummary): Row[] {
  const { name, width, height, fps, panel, scheme, module, modules, silentModules } = summary;
  const shape = module && `${scheme!}, ${module.width}x${module.height}, ${counted(module.layers, 'layer')}`;
  return [
    [
      'Wall',
      name === null
        ? 'not known: the stream has no descriptor'
        : `${name}, ${width!}x${height!}, ${fps!} ticks a second`,
    ],
    ['Panel', [panel, shape].filter(Boolean).join(': ')],
    ['Modules', modules.length === 0 ? 'none has a record' : `${modules.length} (${formatRanges(modules)})`],
    ['No records for', modules.length === 0 ? '' : formatRanges(silentModules)],
  ];
}

function recordRows(summary: StreamSummary): Row[] {
  const { records, ticks, seconds, subframes, periodUs, holdMs, bytes, beforeLut } = summary;
  const kinds = some([
    [records.drive, 'drive', 'drive'],
    [records.levels, 'levels', 'levels'],
    [records.descriptor, 'descriptor'],
  ]);
  const playedOnce = some([
    [summary.resets, 'reset'],
    [summary.updates, 'e-paper update'],
    [summary.balancing, 'balancing pulse'],
  ]);
  const period = periodUs === null ? '' : formatDuration(periodUs / 1000);
  const length = seconds === null ? '' : ` (${seconds.toFixed(2)} s)`;
  return [
    ['Records', `${records.total.toLocaleString('en')} in ${counted(bytes, 'byte')}: ${kinds}`],
    ['Values', beforeLut ? 'from before the LUT' : ''],
    ['Played once', playedOnce],
    ['Period', period && records.drive > 0 ? `${period} for ${counted(subframes!, 'subframe')}` : period],
    [
      'Ticks',
      ticks ? `${ticks.first} to ${ticks.last}${length}, ${ticks.count.toLocaleString('en')} with records` : '',
    ],
    ['Hold', holdMs === null ? '' : holdMs === 0 ? 'for ever' : formatDuration(holdMs)],
  ];
}

function lossRows({ losses, damage }: StreamSummary): Row[] {
  const stretches = damage.slice(0, DAMAGE_SHOWN).map(describeDamage);
  if (losses.damaged > DAMAGE_SHOWN) stretches.push(`and ${(losses.damaged - DAMAGE_SHOWN).toLocaleString('en')} more`);
  return [
    ['Losses', describeLosses(losses).join(', ') || 'none'],
    ...stretches.map((text, index): Row => [index === 0 ? 'Damage' : '', text]),
  ];
}

export function summaryText(summary: StreamSummary): string {
  return aligned(
    [...wallRows(summary), ...recordRows(summary), ...lossRows(summary)].filter(([, text]) => text !== ''),
  );
}
