import { existsSync, truncateSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { InputError } from '../../src/common/errors.js';
import { exportWall } from '../../src/consoles/formats.js';
import { hasShared, scratch, shared } from '../support/files.js';
import { makeWall } from '../support/walls.js';
import { onTheWire } from './sample-walls.js';
import { importFile, importXml, panelWorkspace } from './workspaces.js';

function homeWith(files) {
  const path = scratch(files);
  for (const name of ['HOME', 'USERPROFILE', 'XDG_DATA_DIRS']) vi.stubEnv(name, path());
}
beforeEach(() => homeWith({}));
afterEach(() => vi.unstubAllEnvs());

test.each([
  {},
  { mode: 'cmy16', colourOrder: 'grb' },
  { mode: 'direct', colourOrder: 'bgr' },
  { mode: 'rgb16', layout: 'raster' },
])('our own fixtures need no definition: %j', (patch) => {
  const wall = makeWall({ patch });
  const imported = importXml(exportWall(wall, 'qlcplus').files[0].data).wall;
  expect(imported.patch).toMatchObject(patch);
  expect(onTheWire(imported)).toEqual(onTheWire(wall));
});

describe('a definition', () => {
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

  test
    .skipIf(process.platform !== 'linux')
    .each([
      '.qlcplus/fixtures/mine.qxf',
      '.qlcplus/Fixtures/mine.qxf',
      'qlcplus/fixtures/ACME/Bar.qxf',
      'qlcplus/fixtures/Acme-Bar-8.qxf',
    ])("is found in QLC+'s folders on Linux: %s", (place) => {
    homeWith({ [place]: BAR });
    expect(importXml(xml).wall.patch.colourOrder).toBe('brg');
    const beside = {
      'z.qxf': BAR.replaceAll('<Colour>Blue', '<Colour>x')
        .replaceAll('<Colour>Red', '<Colour>Blue')
        .replaceAll('<Colour>x', '<Colour>Red'),
    };
    expect(importXml(xml, {}, beside).wall.patch.colourOrder).toBe('rbg');
  });

  test('beside the workspace gives the channel order, under any file name', () => {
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

describe.skipIf(!hasShared)("QLC+'s own files", () => {
  const SAMPLE = shared('third-party/samples/rgbimage.qxw');
  const GIGABAR = '/usr/share/qlcplus/fixtures/Varytec/Varytec-Gigabar-II.qxf';

  test('rgbimage.qxw says which definition it lacks', () => {
    expect(() => importFile(SAMPLE)).toThrow('Copy Varytec-Gigabar-II.qxf');
  });

  test.skipIf(!existsSync(GIGABAR))('rgbimage.qxw imports where QLC+ is installed', () => {
    vi.stubEnv('XDG_DATA_DIRS', '');
    const { wall } = importFile(SAMPLE);
    expect([wall.modules.length, wall.patch.layout, onTheWire(wall)['7,7']]).toEqual([1, 'modules', 190]);
  });
});
