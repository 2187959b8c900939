import { existsSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { exportWall } from '../../src/consoles/formats.js';
import { COLOUR_ORDERS } from '../../src/model/wall.js';
import { hasShared, scratch, shared } from '../support/files.js';
import { cli } from '../support/processes.js';
import { makeWall } from '../support/walls.js';
import { AWKWARD_NAME, channelsByPlace, forRandomWalls, splitsAPixel } from './walls.js';
import { importFile, importXml, output, panelWorkspace } from './workspaces.js';

/** Each pixel's first channel, counted from 1 across the wire's universes from the protocol's lowest. */
function onTheWire(wall, protocol = 'artnet') {
  const before = (wall.patch[protocol] - (protocol === 'sacn' ? 1 : 0)) * 512;
  return Object.fromEntries(Object.entries(channelsByPlace(wall)).map(([place, channel]) => [place, before + channel]));
}

function roundTrip(wall) {
  const { files } = exportWall(wall, 'qlcplus');
  const path = scratch(Object.fromEntries(files.map(({ name, data }) => [name, data])));
  return importFile(path(files[0].name), { panel: wall.files[1] }).wall;
}

test('export and then import gives each pixel the same channels', () => {
  const layouts = new Set();
  forRandomWalls(150, (wall) => {
    fc.pre(!splitsAPixel(wall));
    const imported = roundTrip(wall);
    const protocol = wall.patch.artnet === false ? 'sacn' : 'artnet';
    expect(onTheWire(imported, protocol)).toEqual(onTheWire(wall, protocol));
    expect(imported.channelsPerPixel).toBe(wall.channelsPerPixel);
    if (wall.channelsPerPixel > 1) expect(imported.patch.colourOrder).toBe(wall.patch.colourOrder);
    // QLC+'s generic strips cannot say that their values are drive levels.
    if (wall.patch.mode !== 'direct' || wall.patch.layout === 'modules')
      expect(imported.patch.mode).toBe(wall.patch.mode);
    if (wall.patch.layout === 'modules') expect(imported.patch.layout).not.toBe('map');
    layouts.add(imported.patch.layout);
  });
  expect([...layouts]).toEqual(expect.arrayContaining(['modules', 'raster', 'map']));
});

test('an awkward name survives the round trip', () => {
  expect(roundTrip(makeWall({ name: AWKWARD_NAME })).name).toBe(AWKWARD_NAME);
});

test("a generic panel keeps the operator's patch, however it is wired", () => {
  const side = fc.constantFrom(8, 16, 24);
  const wiring = fc.record({
    ...{ width: side, height: side, inColumns: fc.boolean(), snake: fc.boolean(), fromBottom: fc.boolean() },
    ...{
      universe: fc.nat(9),
      address: fc.nat(511),
      mode: fc.constantFrom(...COLOUR_ORDERS.map((order) => order.toUpperCase())),
    },
  });
  fc.assert(
    fc.property(wiring, (options) => {
      const { xml, channels } = panelWorkspace(options);
      const { wall } = importXml(xml);
      expect([onTheWire(wall), onTheWire(wall, 'sacn')]).toEqual([channels, channels]);
      expect(wall.patch.colourOrder).toBe(options.mode.toLowerCase());
    }),
    { numRuns: 50 },
  );
});

test.each([
  [{ width: 48 }, { layout: 'raster', channelsPerUniverse: 432, snake: false }],
  [
    { snake: true, universe: 4, address: 48 },
    { layout: 'raster', snake: true, channel: 49, artnet: 4, sacn: 5 },
  ],
  [{ width: 8, height: 16 }, { layout: 'modules' }],
  [{ inColumns: true }, { layout: 'map' }],
  [
    { mode: 'GRB 16bit', perPixel: 6 },
    { layout: 'raster', mode: 'rgb16', colourOrder: 'grb' },
  ],
  [
    { mode: 'RGBW', perPixel: 4 },
    { layout: 'map', mode: 'rgb' },
  ],
  [
    { model: 'Generic', perPixel: 1 },
    { layout: 'raster', mode: 'grey' },
  ],
])('a panel of %j becomes %j', (options, patch) => {
  const { xml, channels } = panelWorkspace(options);
  const { wall, files } = importXml(xml);
  expect(wall.patch).toMatchObject(patch);
  expect(files).toHaveLength(patch.layout === 'map' ? 2 : 1);
  expect(onTheWire(wall)).toEqual(channels);
});

describe('wire numbers', () => {
  const imported = (...outputs) => importXml(panelWorkspace({ outputs: outputs.join('') }).xml);
  const artnet = (id, number) => output(id, 'ArtNet', `outputUni="${number}"`);
  const sacn = (id, number) => output(id, 'E1.31', `universe="${number}"`);

  test.each([
    ['renumbered Art-Net', [artnet(0, 16), artnet(1, 17)], 16, 1],
    [
      'both protocols',
      [artnet(0, 16).replace('</Universe>', '') + sacn(0, 9).replace(/<Universe.*?>/, ''), artnet(1, 17)],
      16,
      9,
    ],
    ['one protocol each', [output(0, 'ArtNet'), output(1, 'E1.31')], 0, 1],
    ['Art-Net in use by the rest of the rig', [sacn(0, 7), sacn(1, 8), artnet(2, 0)], false, 7],
  ])('%s', (_, outputs, artnet, sacn) => {
    const { wall, warnings } = imported(...outputs);
    expect([wall.patch.artnet, wall.patch.sacn, warnings]).toEqual([artnet, sacn, []]);
  });

  test('numbers out of order', () => {
    const { wall } = imported(artnet(0, 9), artnet(1, 3));
    expect([onTheWire(wall)['0,0'], onTheWire(wall)['0,10'], wall.patch.sacn]).toEqual([
      9 * 512 + 1,
      3 * 512 + 1,
      false,
    ]);
  });

  test('no output is warned of, and one number used twice is refused', () => {
    expect(imported().warnings).toEqual([expect.stringContaining('no Art-Net or sACN output on universes 1-2')]);
    expect(() => imported(artnet(0, 5), artnet(1, 5))).toThrow('universes 1-2 would all be Art-Net 5');
  });
});

describe('a definition beside the workspace', () => {
  const colours = ['Blue', 'Red', 'Green'];
  const names = Array.from({ length: 24 }, (_, place) => `${colours[place % 3]} ${place}`);
  const heads = Array.from({ length: 8 }, (_, head) =>
    [1, 2, 3].map((offset) => `<Channel>${head * 3 + offset}</Channel>`),
  );
  // The old style: no namespace and no presets. A master dimmer comes first.
  const BAR = `<!DOCTYPE FixtureDefinition><FixtureDefinition><Manufacturer>Acme</Manufacturer><Model>Bar 8</Model>
    <Channel Name="Master"><Group Byte="0">Intensity</Group></Channel>
    ${names.map((name) => `<Channel Name="${name}"><Group Byte="0">Intensity</Group><Colour>${name.split(' ')[0]}</Colour></Channel>`).join('')}
    <Mode Name="Pixels">${['Master', ...names].map((name, place) => `<Channel Number="${place}">${name}</Channel>`).join('')}
    ${heads.map((head) => `<Head>${head.join('')}</Head>`).join('')}</Mode></FixtureDefinition>`;
  const { xml } = panelWorkspace({ width: 8, height: 8, maker: 'Acme', model: 'Bar 8', mode: 'Pixels', perPixel: 4 });

  test('gives the channel order, under any file name', () => {
    const { wall } = importXml(xml, {}, { 'a damaged one.qxf': '<Fix', 'my bar.QXF': BAR });
    expect([wall.patch.colourOrder, onTheWire(wall)['0,0'], onTheWire(wall)['2,1']]).toEqual(['brg', 2, 40]);
  });

  test.each([
    [{}, /Acme Bar 8.*Copy Acme-Bar-8.qxf/],
    [{ 'Acme-Bar-8.qxf': BAR.slice(0, 500) }, /Acme-Bar-8.qxf:\d+:\d+: the XML is damaged/],
    [{ 'bar.qxf': BAR.replace('Name="Pixels"', 'Name="Other"') }, /mode "Pixels", but this definition has "Other"/],
    [{ 'bar.qxf': BAR.replace('<Channel>1</Channel>', '<Channel>7</Channel>') }, /channels 3, 4, 8.*side by side/],
  ])('says what it lacks: case %#', (files, message) => {
    expect(() => importXml(xml, {}, files)).toThrow(message);
  });
});

describe('bad input', () => {
  const { xml, channels } = panelWorkspace();
  const group = /<FixtureGroup[^]*<\/FixtureGroup>/;
  const twoGroups = xml.replace(group, (text) => `<FixtureGroup ID="4"><Name>Spots</Name></FixtureGroup>${text}`);

  test.each([
    ['no group', xml.replace(group, ''), /no fixture group.*add an RGB panel/],
    ['several groups', twoGroups, /--group[^]*"Spots" \(ID 4, 0 heads\)[^]*"Façade"/],
    [
      'part of a module',
      panelWorkspace({ width: 12 }).xml,
      /not whole 8x8 modules: the one at 8,0 has no head at 12,0.*--panel/,
    ],
    ['a hole', xml.replace(/<Head X="9" Y="3".*/, ''), /no head at 9,3/],
    ['a lost fixture', xml.replace('Fixture="3"', 'Fixture="99"'), /show.qxw:\d+:1: .*fixture 99/],
    ['a head that is not there', xml.replace('>15</Head>', '>16</Head>'), /head 17 .* has 16/],
    ['one head in two cells', xml.replace('>1</Head>', '>0</Head>'), /cells 0,0 and 1,0 .* share channel 1/],
    ['overlapping fixtures', xml.replace('<Address>48<', '<Address>47<'), /share channel 48 of universe 1/],
    ['a fixture past 512', xml.replace('<Address>48<', '<Address>500<'), /runs past 512/],
    ['mixed colour orders', xml.replace('<Mode>RGB', '<Mode>BGR'), /one mode and colour order/],
    ['a bad number', xml.replace('<Universe>0<', '<Universe>-1<'), /Universe of this Fixture is "-1"/],
    ['a huge group', xml.replace('X="16" Y="16"', 'X="99999" Y="99999"'), /limit is 4,000,000/],
    ['a cut-off file', xml.slice(0, xml.indexOf('<Head X="0" Y="8"')), /damaged or cut off/],
    ['an empty file', '', /empty/],
    ['another kind of XML', '<FixtureDefinition/>', /fixture definition, not a workspace/],
    ['entities', xml.replace('Workspace>', 'Workspace [<!ENTITY a "b">]>').replace('Façade', '&a;'), /entities/],
    ['endless tags', `<Workspace>${'<a/>'.repeat(1_300_000)}`, /limit of 1,200,000 tags/],
  ])('%s', (_, text, message) => {
    expect(() => importXml(text)).toThrow(InputError);
    expect(() => importXml(text)).toThrow(message);
  });

  test('an oversized file', () => {
    const file = scratch({ 'show.qxw': xml })('show.qxw');
    truncateSync(file, 33 * 1024 * 1024);
    expect(() => importFile(file)).toThrow('limit of 32 MB');
  });

  test('--group takes a name in any case, or an ID', () => {
    for (const group of ['FAÇADE', '0']) expect(importXml(twoGroups, { group }).wall.name).toBe('Façade');
    expect(() => importXml(twoGroups, { group: 'Facade' })).toThrow('Did you mean "Façade"?');
  });

  test.each([
    ['no namespace', xml.replace(/ xmlns=".*?"/, '')],
    ['UTF-16 and CRLF', Buffer.from(`\ufeff${xml.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['Latin-1 and a blank first line', Buffer.from(`\n${xml.replace('UTF-8', 'ISO-8859-1')}`, 'latin1')],
    [
      'fixtures named inside functions',
      xml.replace('</Engine>', '<Function><Fixture><ID>0</ID></Fixture></Function>$&'),
    ],
  ])('a workspace with %s reads the same', (_, text) => {
    const { wall } = importXml(text);
    expect([wall.name, onTheWire(wall)]).toEqual(['Façade', channels]);
  });
});

test('the command writes a profile and its map, says what it assumed, and spares its input', () => {
  const { xml } = panelWorkspace({ inColumns: true });
  const path = scratch({ 'show.qxw': xml, 'panels/mine.yaml': 'extends: ewd-cmy', 'walls/.keep': '' });
  const run = (out) => cli(['import', 'show.qxw', '--panel', 'panels/mine.yaml', '--out', out], { cwd: path() });
  expect(run('walls/foyer.yaml')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/upright.*rows from the top left/),
  });
  expect(readFileSync(path('walls/foyer.yaml'), 'utf8')).toMatch(/panel: ..\/panels\/mine.yaml[^]*map: foyer-map.csv/);
  expect(run('show.qxw').status).toBe(2);
  expect([readFileSync(path('show.qxw'), 'utf8'), readdirSync(path()).length]).toEqual([xml, 3]);
});

describe.skipIf(!hasShared)("QLC+'s own files", () => {
  const SAMPLE = shared('third-party/samples/rgbimage.qxw');
  const GIGABAR = '/usr/share/qlcplus/fixtures/Varytec/Varytec-Gigabar-II.qxf';

  test('rgbimage.qxw says which definition it lacks', () => {
    expect(() => importFile(SAMPLE)).toThrow('Copy Varytec-Gigabar-II.qxf');
  });

  test.skipIf(!existsSync(GIGABAR))('rgbimage.qxw imports with that definition beside it', () => {
    const { wall } = importXml(readFileSync(SAMPLE), {}, { 'bar.qxf': readFileSync(GIGABAR) });
    expect([wall.modules.length, wall.patch.layout, onTheWire(wall)['7,7']]).toEqual([1, 'modules', 190]);
  });
});
