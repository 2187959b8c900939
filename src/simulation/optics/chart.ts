import { printable } from '../../common/text.js';

export type ChartPoint = readonly [x: number, y: number];

export interface Series {
  /** Its words in the key; without them it is left out of the key. */
  readonly name?: string;
  readonly colour: string;
  readonly style: 'line' | 'dashed' | 'dots';
  readonly points: readonly ChartPoint[];
}

export interface Chart {
  readonly xLabel: string;
  readonly yLabel: string;
  readonly series: readonly Series[];
}

export const INK = '#222';
const LAYER_COLOURS = new Map([
  ['cyan', '#0891b2'],
  ['magenta', '#c026a3'],
  ['yellow', '#b58900'],
]);

export const layerColour = (colour: string): string => LAYER_COLOURS.get(colour) ?? '#2563eb';

const MARGIN = { left: 62, right: 22, top: 28, bottom: 44 };
const [WIDTH, TITLE_HEIGHT] = [900, 32];

const short = (value: number): number => Number(value.toFixed(1));
const escaped = (text: string): string =>
  printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const label = (x: number, y: number, anchor: string, text: string, more = ''): string =>
  `<text x="${short(x)}" y="${short(y)}" text-anchor="${anchor}"${more}>${escaped(text)}</text>`;

/** A scale that holds 0 and every value between `from` and `to`, with round ticks. */
function axis(
  values: number[],
  from: number,
  to: number,
  padding: number,
): { at(value: number): number; ticks: number[] } {
  const least = values.reduce((a, b) => Math.min(a, b), 0);
  const span = values.reduce((a, b) => Math.max(a, b), 0) - least || 1;
  const [low, high] = [least - span * padding, least + span * (1 + padding + 1e-9)];
  const power = 10 ** Math.floor(Math.log10(span / 7));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 7) ?? 10);
  const ticks: number[] = [];
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) ticks.push(Number((tick * step).toPrecision(10)));
  return { at: (value) => short(from + ((value - low) / (high - low)) * (to - from)), ticks };
}

function mark({ colour, style }: Series, places: readonly ChartPoint[]): string {
  const distinct = places.map((place) => place.join(' ')).filter((place, at, all) => place !== all[at - 1]);
  const path = style === 'dots' ? distinct.map((place) => `M${place}h.01`).join('') : `M${distinct.join('L')}`;
  const dashes = style === 'dashed' ? ' stroke-dasharray="4 4"' : '';
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${style === 'dots' ? 4 : 1.5}"${dashes}/>`;
}

function key(series: readonly Series[], left: number, y: number): string[] {
  const named = new Map(series.flatMap((each) => (each.name === undefined ? [] : [[each.name, each] as const])));
  return [...named].flatMap(([name, each]) => {
    const x = left;
    left += 36 + name.length * 6.5;
    const sample = [0, 8, 16].map((along): ChartPoint => [x + along, y - 4]);
    return [mark(each, sample), label(x + 22, y, 'start', name)];
  });
}

function drawChart({ xLabel, yLabel, series }: Chart, width: number, height: number): string[] {
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const along = (dimension: 0 | 1): number[] => series.flatMap(({ points }) => points.map((point) => point[dimension]));
  const [x, y] = [axis(along(0), left, right, 0), axis(along(1), bottom, top, 0.04)];
  const grid = [
    ...x.ticks.map((tick) => `M${x.at(tick)} ${top}V${bottom}`),
    ...y.ticks.map((tick) => `M${left} ${y.at(tick)}H${right}`),
  ];
  const place = (point: ChartPoint): ChartPoint => [x.at(point[0]), y.at(point[1])];
  return [
    `<path d="${grid.join('')}" stroke="#e4e4e4"/>`,
    `<path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="#888"/>`,
    ...x.ticks.map((tick) => label(x.at(tick), bottom + 16, 'middle', String(tick))),
    ...y.ticks.map((tick) => label(left - 6, y.at(tick) + 4, 'end', String(tick))),
    label((left + right) / 2, bottom + 34, 'middle', xLabel),
    label(-(top + bottom) / 2, 18, 'middle', yLabel, ' transform="rotate(-90)"'),
    ...series.filter(({ points }) => points.length > 0).map((each) => mark(each, each.points.map(place))),
    ...key(series, left, top - 9),
  ];
}

/** Rows of charts under one title, as a file that needs no other. */
export function chartsSvg(title: string, rows: readonly (readonly Chart[])[], rowHeight: number): string {
  const height = TITLE_HEIGHT + rows.length * rowHeight;
  const charts = rows.flatMap((row, down) =>
    row.flatMap((chart, across) => [
      `<g transform="translate(${(across * WIDTH) / row.length} ${TITLE_HEIGHT + down * rowHeight})">`,
      ...drawChart(chart, WIDTH / row.length, rowHeight),
      '</g>',
    ]),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" fill="${INK}" stroke-linecap="round" stroke-linejoin="round">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    label(MARGIN.left, 22, 'start', title, ' font-size="15" font-weight="bold"'),
    ...charts,
    '</svg>\n',
  ].join('\n');
}
