import { InputError } from '../common/errors.js';
import { VERSION } from '../common/package.js';
import { counted } from '../common/text.js';
import type { Wall } from '../model/wall.js';
import { controlFixtures, controlSteps } from './controls.js';
import { fixtureMode, fixtureTypes, fixtureWarnings } from './fixture-type.js';
import { consoleFixtures, DIRECTIONS, placeOf, type Fixture } from './fixtures.js';
import { outputStep, textFile, type WallExport } from './format.js';
import { controlGdtfFile } from './gdtf-controls.js';
import { gdtfFile, gdtfFileName } from './gdtf.js';
import { fileStem, MANUFACTURER, stableUuid } from './names.js';
import { decimal, element, fields, textElement, xmlDocument, type Markup } from './xml.js';
import { zipFiles } from './zip.js';

export const SCENE_FILE = 'GeneralSceneDescription.xml';
export const MAX_FIXTURES = 100_000;

/** Stands a fixture up, facing the audience at -Y. The middle of the wall's lower edge is the origin, in millimetres. */
function matrix(wall: Wall, fixture: Fixture): string {
  const [across, down] = DIRECTIONS[fixture.direction];
  const [x, y] = placeOf(fixture, (fixture.columns - 1) / 2, (fixture.rows - 1) / 2);
  const { pitch } = wall.panel;
  const centre = [(x + 0.5 - wall.width / 2) * pitch, 0, (wall.height - y - 0.5) * pitch];
  const vectors = [[across, 0, -down], [-down, 0, -across], [0, 1, 0], centre];
  return vectors.map((vector) => `{${vector.map(decimal).join()}}`).join('');
}

const BEHIND_THE_WALL = '{1,0,0}{0,1,0}{0,0,1}{0,100,0}';

interface Entry extends Pick<Fixture, 'name' | 'start'> {
  readonly identity: readonly (string | number)[];
  readonly Matrix: string;
  readonly GDTFSpec: string;
  readonly GDTFMode: string;
}

/** What a fixture's UUID is made from. Consoles tie programming to the UUID, so it must stay with the same channels. */
function identityOf({ patch }: Wall, { module, x, y }: Fixture): Entry['identity'] {
  if (!module) return ['strip', x, y];
  return patch.order === 'position' ? ['module at', x, y] : ['module', module.address];
}

function fixtureElement(
  wall: Wall,
  { name, start, identity, Matrix, GDTFSpec, GDTFMode }: Entry,
  number: number,
): Markup {
  return element('Fixture', { name, uuid: stableUuid(wall.name, ...identity) }, [
    ...fields({ Matrix, GDTFSpec, GDTFMode, FixtureID: number, FixtureIDNumeric: number, UnitNumber: number }),
    element('Addresses', {}, [textElement('Address', start + 1, { break: 0 })]),
    element('ChildList'),
  ]);
}

export const NOTE_VERSION = 1;

/** MVR has no wire numbers, so `import` reads them here. The schema leaves a program only this attribute. */
function wiresNote({ patch: { artnet, sacn } }: Wall): Markup {
  const ver = `${NOTE_VERSION} artnet=${String(artnet)} sacn=${String(sacn)}`;
  return element('UserData', {}, [element('Data', { provider: MANUFACTURER, ver })]);
}

export function exportMvr(wall: Wall): WallExport {
  const fixtures = consoleFixtures(wall, 'MVR');
  if (fixtures.length > MAX_FIXTURES) {
    throw new InputError(
      `This patch cuts the wall into ${counted(fixtures.length, 'fixture')}, and the limit for MVR is ${MAX_FIXTURES.toLocaleString('en')}. Use the modules or raster layout, or a pixel mapper with --format csv or xlights.`,
    );
  }
  const types = fixtureTypes(wall, fixtures);
  const GDTFMode = fixtureMode(wall).name;
  const entries = fixtures.map((fixture): Entry => {
    const GDTFSpec = gdtfFileName(types.of(fixture));
    return { ...fixture, identity: identityOf(wall, fixture), Matrix: matrix(wall, fixture), GDTFSpec, GDTFMode };
  });
  const controls = controlFixtures(wall);
  for (const fixture of controls) {
    const type = { GDTFSpec: gdtfFileName(fixture), GDTFMode: fixture.mode };
    entries.push({ ...fixture, ...type, identity: [fixture.key], Matrix: BEHIND_THE_WALL });
  }
  const fixtureElements = entries.map((entry, index) => fixtureElement(wall, entry, index + 1));
  const layer = element('Layer', { name: wall.name, uuid: stableUuid(wall.name, 'layer') }, [
    element('ChildList', {}, fixtureElements),
  ]);
  const version = { verMajor: 1, verMinor: 6, provider: MANUFACTURER, providerVersion: VERSION };
  const scene = element('GeneralSceneDescription', version, [
    wiresNote(wall),
    element('Scene', {}, [element('Layers', {}, [layer])]),
  ]);
  const name = `${fileStem(wall.name)}.mvr`;
  const contents = [textFile(SCENE_FILE, xmlDocument(scene)), ...types.all.map(gdtfFile)];
  contents.push(...controls.map((fixture) => controlGdtfFile(wall, fixture)));
  return {
    files: [{ name, data: zipFiles(contents) }],
    steps: [
      `Import ${name} in the console's patch, or in a visualiser. It adds ${counted(entries.length, 'fixture')}, placed and patched, numbered from 1.`,
      ...controlSteps(wall, 'already'),
      outputStep(wall),
    ],
    warnings: fixtureWarnings(wall, fixtures),
  };
}
