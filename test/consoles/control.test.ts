import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { exportWall } from '../../src/consoles/formats.js';
import { importShow } from '../../src/consoles/import/show.js';
import { parseWall } from '../../src/profile/wall.js';
import { scratch } from '../support/files.js';
import { makeWall } from '../support/walls.js';
import { all, childText, fileOf, gdtfDescription, mvrPixels, parseXml, text } from './readers.js';
import { channelsByPlace } from './sample-walls.js';

const CLIPS = { 'R&D <3, «Ω»': { text: 'a', number: 9 }, '=logo': { text: 'b', number: 1 }, spare: { text: 'c' } };
const CALLED = [
  [1, '=logo'],
  [9, 'R&D <3, «Ω»'],
];
const DEFAULTS = [255, 0, 0, 0, 0, 0, 0, 0];
const wall = (patch, keys) => makeWall({ name: 'Foyer', clips: CLIPS, patch: { control: '3/11', ...patch }, ...keys });
const rows = (file) => parse(text(file.data), { columns: true, bom: true });
const attributes = (elements, ...names) => elements.map((each) => names.map((name) => each.getAttribute(name)));

describe.each([{}, { layout: 'none' }, { layout: 'raster', scale: 4, master: '3/1' }])('with %j', (patch) => {
  test('MVR patches the control fixture, whose GDTF has its defaults and the clips', () => {
    const files = unzipSync(exportWall(wall(patch), 'mvr').files[0].data);
    const fixture = all(parseXml(files['GeneralSceneDescription.xml']), 'Fixture').at(-1);
    expect(all(fixture, 'Address')[0].textContent).toBe(String(2 * 512 + 11));
    const archive = files[childText(fixture, 'GDTFSpec')];
    expect(fileOf(exportWall(wall(patch), 'gdtf'), 'control.gdtf').data).toEqual(archive);
    const type = parseXml(gdtfDescription(archive));
    const functions = all(type, 'ChannelFunction');
    expect(attributes(all(type, 'DMXChannel'), 'Offset').join()).toBe('1,2,3,4,5,6,7,8');
    expect(attributes(functions, 'Default').flat()).toEqual(DEFAULTS.map((value) => `${value}/1`));
    expect(attributes(all(type, 'Attribute'), 'Name')).toEqual(
      expect.arrayContaining(attributes(functions, 'Attribute')),
    );
    expect(attributes(all(functions[4], 'ChannelSet'), 'DMXFrom', 'Name').join(' ')).toBe(
      '0/1,No clip 1/1,=logo 2/1, 9/1,R D <3 10/1,',
    );
  });

  test('the Open Fixture Library has them, and every value of a channel means one thing', () => {
    const { availableChannels, modes } = JSON.parse(text(fileOf(exportWall(wall(patch), 'ofl'), 'control.json').data));
    const channels = modes[0].channels.map((name) => availableChannels[name]);
    expect(channels.map(({ defaultValue }) => defaultValue)).toEqual(DEFAULTS);
    const effects = channels[4].capabilities.filter(({ effectName }) => effectName);
    expect(effects.map(({ dmxRange, effectName }) => [dmxRange[0], effectName])).toEqual(CALLED);
    for (const { capabilities } of channels.slice(4)) {
      const ranges = capabilities.map(({ dmxRange }) => dmxRange);
      expect([...ranges.map(([from]) => from), 256]).toEqual([0, ...ranges.map(([, to]) => to + 1)]);
    }
  });

  test('the patch sheet has a row for it, and a chart of its values', () => {
    const [sheet, chart] = exportWall(wall(patch), 'csv').files.map(rows);
    expect(sheet.at(-1)).toMatchObject({ Name: 'Foyer control', Universe: '3', Address: '11', 'Last Address': '18' });
    const clips = chart.filter(({ Address }) => Address === '15').map(({ From, Meaning }) => `${From} ${Meaning}`);
    expect(clips).toEqual(['0 No clip', "1 '=logo", '9 R&D <3, «Ω»']);
  });

  test('QLC+ has a button for each clip, and a fader for each other channel', () => {
    const result = exportWall(wall(patch), 'qlcplus');
    const workspace = parseXml(result.files[0].data);
    const id = childText(all(workspace, 'Fixture').at(-1), 'ID');
    const levels = all(workspace, 'Level').filter((level) => all(level, 'Channel')[0].getAttribute('Fixture') === id);
    expect(levels.map((level) => [level.textContent.trim(), level.getAttribute('Value')].map(Number))).toEqual(
      [...DEFAULTS.entries()].toSpliced(4, 1),
    );
    const valueOf = (button) => {
      const scene = all(button, 'Function')[0].getAttribute('ID');
      return childText(
        all(workspace, 'Function').find((each) => each.getAttribute('ID') === scene),
        'FixtureVal',
      );
    };
    expect(all(workspace, 'Button').map(valueOf)).toEqual(['4,0', '4,1', '4,9']);
    const named = all(parseXml(fileOf(result, 'control.qxf').data), 'Capability');
    expect(named.map((each) => [Number(each.getAttribute('Min')), each.textContent])).toEqual(
      expect.arrayContaining(CALLED),
    );
  });

  test('xLights has a model with a node for each channel', () => {
    const result = exportWall(wall(patch), 'xlights');
    expect(text(fileOf(result, 'control.xmodel').data)).toContain('CustomModel="1,2,3,4,5,6,7,8"');
    expect(result.steps.join(' ')).toMatch(/universe 3, .* channel 11.* 1 is =logo/);
  });
});

function imported(exported, format) {
  const { files } = exportWall(exported, format);
  const path = scratch(Object.fromEntries(files.map(({ name, data }) => [name, data])));
  const { files: written } = importShow(path(files[0].name), { out: path('wall.yaml'), panel: exported.files[1] });
  return parseWall(written[0].data, path('wall.yaml'));
}

describe.each(['qlcplus', 'mvr', 'xlights'])('import reads from %s', (format) => {
  const later = [0, 1].map((address) => ({ address, x: 8 * address, y: 0, universe: 3 + address }));
  test.each([
    ['after the pixels', { artnet: 16 }, {}],
    ['ahead of them in their universe', { control: '1/1', channel: 9 }, {}],
    ['in an earlier universe', { control: '1/505', sacn: 7 }, { modules: later }],
  ])('a control fixture %s', (_, patch, keys) => {
    const before = wall(patch, keys);
    const after = imported(before, format);
    expect([after.patch.control, after.patch.artnet]).toEqual([before.patch.control, before.patch.artnet]);
    expect(channelsByPlace(after)).toEqual(channelsByPlace(before));
  });
});

test.each(['qlcplus', 'mvr'])('import says why %s of a wall with no pixel channels gives no wall', (format) => {
  expect(() => imported(wall({ layout: 'none' }), format)).toThrow(/only the control fixture.*patch\.layout/);
});

test('with patch.scale, a console gets the coarse pixels, as large as they are on the wall', () => {
  const scaled = makeWall({ grid: '3x1', patch: { layout: 'raster', scale: 5, snake: true } });
  const model = parseXml(exportWall(scaled, 'xlights').files[0].data);
  expect(model.getAttribute('CustomModel')).toBe('1,2,3,4,5;10,9,8,7,6');
  expect(attributes(all(parseXml(exportWall(scaled, 'qlcplus').files[0].data), 'Size'), 'X', 'Y')).toEqual([
    ['5', '2'],
  ]);
  const fine = makeWall({
    panel: { ...{ scheme: 'pwm', volts: { drive: 20, limit: 20 } }, size: '5x2', pitch: scaled.panel.pitch * 5 },
    grid: '1x1',
    patch: { layout: 'raster', snake: true },
  });
  const [seen, wanted] = [scaled, fine].map((each) => mvrPixels(exportWall(each, 'mvr').files[0].data));
  expect(seen).toEqual(wanted);
});

test('a wall that takes only a plain picture by DDP exports that to xLights, and nothing to consoles', () => {
  const plain = makeWall({ grid: '2x1', patch: { layout: 'none', mode: 'cmy16' }, input: { ddp: true } });
  const model = parseXml(exportWall(plain, 'xlights').files[0].data);
  expect(model.getAttribute('CustomModel').split(/[,;]/).map(Number)).toEqual(
    Array.from({ length: 128 }, (_, at) => at + 1),
  );
  expect(() => exportWall(plain, 'mvr')).toThrow('Add patch.control');
});
