import { readdirSync, readFileSync } from 'node:fs';
import addFormats from 'ajv-formats';
import Ajv from 'ajv/dist/2020.js';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { validateXML } from 'xmllint-wasm';
import { exportWall } from '../../src/consoles/formats.js';
import { hasShared, shared } from '../support/files.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';
import { gdtfDescription, text } from './readers.js';
import { AWKWARD_NAME, SHAPED } from './sample-walls.js';

const WALLS = [
  { panel: 'ewd-cmy', grid: { columns: 6, rows: 2 }, patch: { master: '7/1', control: '7/2' } },
  {
    name: AWKWARD_NAME,
    patch: { layout: 'none', control: '1/1' },
    clips: { 'R&D <3, "Ω"': { text: 'a', number: 255 }, logo: { text: 'b', number: 1 } },
  },
  { patch: { layout: 'raster', scale: 3 } },
  { ...SHAPED, name: AWKWARD_NAME, panel: { ...PLAIN_PANEL, name: AWKWARD_NAME, pitch: 0.01 } },
  { patch: { mode: 'cmy16', colourOrder: 'brg', layout: 'raster', snake: true, channel: 505 } },
  { panel: 'epd-three-colour', modules: [{ address: 0, x: 0, y: 0, rotate: 90 }], patch: { mode: 'direct' } },
  { panel: { extends: 'ewd-grey-127', size: { width: 300, height: 1 } }, patch: { mode: 'grey' } },
];

const schema = (path) => readFileSync(shared(`third-party/schemas/${path}`), 'utf8');
const exported = (format, ending) =>
  WALLS.flatMap((keys) => exportWall(makeWall(keys), format).files)
    .filter(({ name }) => name.endsWith(ending))
    .map(({ data }) => data);

/** Validates the documents, and one with an unknown element, to show that the schema is in force. */
async function expectValid(path, documents) {
  expect(documents.length).toBeGreaterThanOrEqual(WALLS.length);
  const xml = documents.map((data, index) => ({ fileName: `good${index}.xml`, contents: text(data) }));
  xml.push({ fileName: 'bad.xml', contents: xml[0].contents.replace(/<\/\w+>\s*$/, '<Unknown/>$&') });
  const { errors } = await validateXML({ xml, schema: schema(path) });
  const messages = errors.map(({ rawMessage }) => rawMessage);
  expect(messages.filter((message) => !message.startsWith('bad.xml'))).toEqual([]);
  expect(messages.join()).toContain('Unknown');
}

describe.skipIf(!hasShared)('the official schemas', () => {
  test('QLC+ fixture definitions', () => expectValid('qlcplus/fixture.xsd', exported('qlcplus', '.qxf')));

  test('GDTF', () => expectValid('gdtf-mvr/gdtf.xsd', exported('gdtf', '.gdtf').map(gdtfDescription)));

  test('MVR', () => {
    const scenes = exported('mvr', '.mvr').map((archive) => unzipSync(archive)['GeneralSceneDescription.xml']);
    return expectValid('gdtf-mvr/mvr.xsd', scenes);
  });

  test('Open Fixture Library', () => {
    const ajv = new Ajv({ strict: false, discriminator: true, formats: { 'color-hex': true } });
    addFormats(ajv);
    const names = readdirSync(shared('third-party/schemas/ofl')).filter((name) => name.endsWith('.json'));
    for (const name of names) ajv.addSchema(JSON.parse(schema(`ofl/${name}`)));
    const validate = ajv.getSchema(JSON.parse(schema('ofl/fixture.json')).$id);
    const fixtures = exported('ofl', '.json').map((data) => JSON.parse(text(data)));
    expect(fixtures.map((fixture) => validate(fixture) || ajv.errorsText(validate.errors))).toEqual(
      fixtures.map(() => true),
    );
    expect(validate({ ...fixtures[0], modes: [] })).toBe(false);
  });
});

test('an Open Fixture Library mode uses only channels that exist, and every channel is used', () => {
  for (const data of exported('ofl', '.json')) {
    const { availableChannels, templateChannels = availableChannels, modes } = JSON.parse(text(data));
    const keys = Object.entries(templateChannels).flatMap(([key, channel]) => [
      key,
      ...(channel.fineChannelAliases ?? []),
    ]);
    expect(new Set(modes.flatMap((mode) => mode.channels[0].templateChannels ?? mode.channels))).toEqual(new Set(keys));
  }
});
