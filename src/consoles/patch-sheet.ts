import { stringify } from 'csv-stringify/sync';
import { counted } from '../common/text.js';
import { wireNumber, type DeskChannel, type Wall } from '../model/wall.js';
import { splitChannel } from '../wall/channels.js';
import { controlChannels, controlFixtures, controlSteps } from './controls.js';
import { fixtureMode, fixtureTypes } from './fixture-type.js';
import { sheetFixtures, type Fixture } from './fixtures.js';
import { outputStep, textFile, type ExportedFile, type WallExport } from './format.js';
import { fileStem, MANUFACTURER } from './names.js';

const MAX_ADDRESSES_SHOWN = 12;

// No column is named Channel, which consoles take for the fixture's number.
const COLUMNS = [
  ...['Fixture ID', 'Name', 'Manufacturer', 'Type', 'Mode', 'Universe', 'Address', 'Channel Count'],
  ...['Last Universe', 'Last Address', 'Art-Net Universe', 'sACN Universe'],
  ...['Module', 'Pixel X', 'Pixel Y', 'Columns', 'Rows', 'Direction'],
];

/** How to patch by hand, for formats that hold no patch. */
export function patchSteps(fixtures: readonly Fixture[]): string[] {
  if (fixtures.length === 0) return [];
  const count = counted(fixtures.length, 'fixture');
  const isOneKind = fixtures.every(({ module, columns }) => module && columns === fixtures[0]!.columns);
  if (!isOneKind || fixtures.length > MAX_ADDRESSES_SHOWN) return [`Patch the ${count} that --format csv lists.`];
  const addresses = fixtures.map(({ start }) => splitChannel(start));
  return [`Patch ${count} at ${addresses.map(({ universe, channel }) => `${universe}/${channel}`).join(', ')}.`];
}

function csvFile(name: string, rows: readonly unknown[][]): ExportedFile {
  // The byte order mark makes Excel read UTF-8, and a cell that starts like a formula gets an apostrophe.
  const options = { bom: true, escape_formulas: true, record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ } as const;
  return textFile(name, stringify([...rows], options));
}

/** What each value of the control fixture's channels does, for a desk whose fixtures are typed in. */
function controlChart(wall: Wall, { universe, channel }: DeskChannel): ExportedFile {
  const rows = controlChannels(wall).flatMap(({ name, rest, ranges }, offset) =>
    (ranges ?? [{ from: 0, to: 255, name: 'None to full' }])
      .filter(({ isUnused }) => !isUnused)
      .map((range) => [universe, channel + offset, name, rest, range.from, range.to, range.name]),
  );
  const columns = ['Universe', 'Address', 'Function', 'Default', 'From', 'To', 'Meaning'];
  return csvFile(`${fileStem(wall.name)}-control.csv`, [columns, ...rows]);
}

export function exportPatchSheet(wall: Wall): WallExport {
  const fixtures = sheetFixtures(wall);
  const types = fixtureTypes(wall, fixtures);
  const mode = fixtureMode(wall).name;
  const warnings = new Set<string>();
  const wires = (universe: number): (number | undefined)[] =>
    (['artnet', 'sacn'] as const).map((protocol) => wireNumber(wall.patch, protocol, universe));
  const rows = fixtures.map((fixture, index) => {
    const length = fixture.columns * fixture.rows * wall.channelsPerPixel;
    const [first, last] = [splitChannel(fixture.start), splitChannel(fixture.start + length - 1)];
    if (last.universe !== first.universe)
      warnings.add('Some fixtures run on into the next universe. Pixel mappers can send that; most consoles cannot.');
    return [
      ...[index + 1, fixture.name, MANUFACTURER, types.of(fixture).model, mode, first.universe, first.channel, length],
      ...[last.universe, last.channel],
      ...wires(first.universe),
      ...[fixture.module?.address, fixture.x, fixture.y, fixture.columns, fixture.rows, fixture.direction],
    ];
  });
  for (const { name, model, mode, universe, channel, footprint } of controlFixtures(wall)) {
    const row = [rows.length + 1, name, MANUFACTURER, model, mode, universe, channel, footprint];
    const filled = [...row, universe, channel + footprint - 1, ...wires(universe)];
    rows.push(COLUMNS.map((_, column) => filled[column]));
  }
  const charts = wall.patch.control ? [controlChart(wall, wall.patch.control)] : [];
  const name = `${fileStem(wall.name)}-patch.csv`;
  return {
    files: [csvFile(name, [COLUMNS, ...rows]), ...charts],
    steps: [
      `Open ${name} in a spreadsheet. Each row is a fixture; Pixel X and Pixel Y place its first pixel, from 0 at the top left.`,
      ...controlSteps(wall, 'already'),
      ...charts.map((chart) => `${chart.name} gives those channels' defaults, and the clips' numbers.`),
      outputStep(wall),
    ],
    warnings: [...warnings],
  };
}
