import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { exportWall } from '../../src/consoles/formats.js';
import { makeWall } from '../support/walls.js';
import { all, childText, fileOf, gdtfDescription, gdtfModes, parseXml, text } from './readers.js';
import { CABLED } from './sample-walls.js';

const sheet = (wall) => parse(text(exportWall(wall, 'csv').files[0].data), { columns: true, bom: true });
const mvr = (wall) => unzipSync(exportWall(wall, 'mvr').files[0].data);
const fixturesOf = (files) => all(parseXml(files['GeneralSceneDescription.xml']), 'Fixture');

describe('patch.master is a dimmer', () => {
  const wall = () => makeWall({ ...CABLED, name: 'Foyer', patch: { master: '5/7', artnet: 10 } });

  test('in MVR, where it rests at full', () => {
    const files = mvr(wall());
    const master = fixturesOf(files).at(-1);
    const description = gdtfDescription(files[childText(master, 'GDTFSpec')]);
    expect(all(master, 'Address')[0].textContent).toBe(String(4 * 512 + 7));
    expect(Object.keys(gdtfModes(description))).toEqual([childText(master, 'GDTFMode')]);
    const functions = all(parseXml(description), 'ChannelFunction');
    expect(functions.map((each) => [each.getAttribute('Attribute'), each.getAttribute('Default')])).toEqual([
      ['Dimmer', '255/1'],
    ]);
  });

  test('in the patch sheet', () => {
    expect(sheet(wall()).at(-1)).toMatchObject({
      ...{ 'Fixture ID': '7', Name: 'Foyer master', Mode: 'Dimmer', Universe: '5', Address: '7' },
      ...{ 'Channel Count': '1', 'Art-Net Universe': '14', 'Pixel X': '' },
    });
  });

  test.each([
    ['gdtf', 'Wall master.gdtf'],
    ['ofl', 'wall-master.json'],
  ])('in %s, with a step that patches it', (format, name) => {
    const result = exportWall(wall(), format);
    expect(fileOf(result, name)).toBeDefined();
    expect(result.steps.join(' ')).toMatch(/dimmer at 5\/7.*Art-Net 10-14/);
  });
});

test('under patch.order: position, cabling changes no number, channel or identity on a console', () => {
  const seen = (order) => {
    const wall = makeWall({ grid: { ...CABLED.grid, order }, patch: { order: 'position' } });
    const unnamed = (data) => text(data).replace(/module \d+/g, '');
    return {
      sheet: sheet(wall).map((row) => ({ ...row, Name: '', Module: '' })),
      scene: unnamed(mvr(wall)['GeneralSceneDescription.xml']),
      workspace: unnamed(exportWall(wall, 'qlcplus').files[0].data),
      model: text(exportWall(wall, 'xlights').files[0].data),
      steps: ['gdtf', 'ofl'].map((format) => exportWall(wall, format).steps),
    };
  };
  expect(seen('columns-snake')).toEqual(seen('rows'));
  expect(seen('columns-snake').steps[0][1]).toContain('1/1, 1/193, 2/1, 2/193, 3/1, 3/193');
});
