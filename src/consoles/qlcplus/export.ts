import { InputError } from '../../common/errors.js';
import { encodePng } from '../../files/pictures/png.js';
import { counted } from '../../common/text.js';
import { hasPixelChannels, type Wall } from '../../model/wall.js';
import { controlFixtures } from '../controls.js';
import { fixtureMode, fixtureTypes, fixtureWarnings } from '../fixture-type.js';
import { consoleFixtures } from '../fixtures.js';
import { textFile, type WallExport } from '../format.js';
import { fileStem, MANUFACTURER, plainName } from '../names.js';
import { controlDefinitionFile, definitionFile } from './definition.js';
import { testPicture } from './test-picture.js';
import { GENERIC_DIMMER, LOOPBACK, MATRIX_NAME, workspaceXml, type WorkspaceFixture } from './workspace.js';

/** Keeps a workspace within the size that `import` reads. */
const MAX_PIXELS = 400_000;
/** QLC+ runs a thread for every universe up to the last, used or not. */
const MAX_EMPTY_UNIVERSES = 64;

function refuseWhatCannotWork(wall: Wall): void {
  if (wall.patch.artnet === false && wall.patch.sacn === false)
    throw new InputError(
      'QLC+ cannot send DDP, which is all that this wall takes. Turn on patch.artnet or patch.sacn.',
    );
  const pixels = hasPixelChannels(wall) ? Math.min(wall.slotOf.length, wall.width * wall.height) : 0;
  if (pixels > MAX_PIXELS) {
    throw new InputError(
      `A QLC+ workspace lists every pixel, and this wall has ${counted(pixels, 'pixel')}; the limit is ${MAX_PIXELS.toLocaleString('en')}. Use a pixel mapper with --format csv or xlights.`,
    );
  }
}

/** QLC+'s own fixture of any length for the wall's mode, which spares a definition for each length of strip. */
function genericKind(wall: Wall): WorkspaceFixture['kind'] | undefined {
  const { colours, depth } = fixtureMode(wall);
  if (colours.length === 1) return GENERIC_DIMMER;
  if (depth === 2 || !colours.includes('Red')) return undefined;
  return { Manufacturer: 'Generic', Model: 'RGBPanel', Mode: wall.patch.colourOrder.toUpperCase() };
}

function modeWarnings({ patch: { mode } }: Wall): string[] {
  if (mode.startsWith('cmy')) {
    return [
      `QLC+ loses brightness on CMY heads: in an RGB Matrix black, grey and white all come out white. For a true picture, use patch.mode: ${mode.replace('cmy', 'rgb')}.`,
    ];
  }
  return mode === 'rgb16' ? ['An RGB Matrix has 8-bit colours, so it sets only the coarse channels.'] : [];
}

export function exportQlcplus(wall: Wall): WallExport {
  refuseWhatCannotWork(wall);
  const cut = consoleFixtures(wall, 'QLC+');
  const generic = genericKind(wall);
  const types = fixtureTypes(wall, generic ? cut.filter((fixture) => fixture.module) : cut);
  const Mode = fixtureMode(wall).name;
  const fixtures = cut.map((fixture): WorkspaceFixture => {
    if (generic && !fixture.module) return { ...fixture, kind: generic };
    return { ...fixture, kind: { Manufacturer: MANUFACTURER, Model: types.of(fixture).model, Mode } };
  });

  const hasPixels = cut.length > 0;
  const controls = controlFixtures(wall);
  const warnings = [...(hasPixels ? modeWarnings(wall) : []), ...fixtureWarnings(wall, cut)];
  const last = wall.universes.at(-1)!;
  const isSparse = last - wall.universes.length > MAX_EMPTY_UNIVERSES;
  if (isSparse)
    warnings.push(
      "QLC+'s list leaves out the universes that the wall does not use. Wire numbers are as in the profile.",
    );
  const universes = isSparse ? wall.universes : Array.from({ length: last }, (_, index) => index + 1);
  if (wall.input.interfaces.length > 0 && !wall.input.interfaces.some((name) => /^(lo\d*$|loopback|127\.)/i.test(name)))
    warnings.push(
      `The workspace sends on ${LOOPBACK}, which input.interfaces does not list. Add it, or change the line.`,
    );

  const workspaceName = `${fileStem(wall.name)}.qxw`;
  // In ASCII, because QLC+ opens it by a name that must survive any file system and locale.
  const pictureName = `${fileStem(plainName(wall.name, 'wall'))}-test.png`;
  const protocol = wall.patch.artnet === false ? 'E1.31' : 'ArtNet';
  return {
    files: [
      textFile(workspaceName, workspaceXml(wall, { fixtures, universes, pictureName })),
      ...types.all.map(definitionFile),
      ...controls.filter(({ key }) => key === 'control').map((fixture) => controlDefinitionFile(wall, fixture)),
      ...(hasPixels ? [{ name: pictureName, data: encodePng(testPicture(wall.width, wall.height)) }] : []),
    ],
    steps: [
      `Keep these files in one folder, start the bridge, and open ${workspaceName} in QLC+.`,
      `Switch to Operate mode.${hasPixels ? ` The RGB Matrix "${MATRIX_NAME}" starts, with a white square at the top left.` : ''}`,
      ...controls.map(({ key, name }) =>
        key === 'master'
          ? `The fader "${name}" in the Virtual Console is the wall's grand master. It starts at full.`
          : `The Virtual Console has the faders of "${name}", and a button for each clip that has a number.${hasPixels ? ' Raise Mix to see a clip in place of the pixels.' : ''}`,
      ),
      `For a bridge on another computer, open Inputs/Outputs and move each universe's ${protocol} output from ${LOOPBACK} to that network.`,
    ],
    warnings,
  };
}
