import { printable } from '../common/text.js';
import type { Wall } from '../model/wall.js';
import {
  fixtureMode,
  fixtureWarnings,
  looseTypes,
  NOMINAL_DEPTH_MM,
  type ChannelColour,
  type FixtureType,
} from './fixture-type.js';
import { consoleFixtures } from './fixtures.js';
import { outputStep, textFile, type ExportedFile, type WallExport } from './format.js';
import { MASTER_DESCRIPTION, MASTER_MODE, MASTER_MODEL, masterSteps } from './master.js';
import { MANUFACTURER } from './names.js';
import { patchStep } from './patch-sheet.js';

const SCHEMA = 'https://raw.githubusercontent.com/OpenLightingProject/open-fixture-library/master/schemas/fixture.json';
/** When this definition was last changed. Today's date would make every export differ. */
const DEFINED_ON = '2026-12-21';

const coarseKey = (colour: ChannelColour): string => `${colour} $pixelKey`;
const fineKey = (colour: ChannelColour): string => `${colour} $pixelKey fine`;

function definitionFile(name: string, categories: readonly string[], keys: object): ExportedFile {
  const meta = { authors: [MANUFACTURER], createDate: DEFINED_ON, lastModifyDate: DEFINED_ON };
  const fixture = { $schema: SCHEMA, name, categories, meta, ...keys };
  return textFile(`${name.toLowerCase().replaceAll(' ', '-')}.json`, `${JSON.stringify(fixture, undefined, 2)}\n`);
}

const masterFile = (): ExportedFile =>
  definitionFile(MASTER_MODEL, ['Dimmer'], {
    comment: MASTER_DESCRIPTION,
    availableChannels: { Dimmer: { defaultValue: 255, capability: { type: 'Intensity' } } },
    modes: [{ name: MASTER_MODE, channels: ['Dimmer'] }],
  });

function oflFile({ model, description, columns, rows, pitch, modes }: FixtureType): ExportedFile {
  const colours = [...new Set(modes.flatMap((mode) => mode.colours))];
  const templateChannel = (colour: ChannelColour): object => ({
    ...(modes.some((mode) => mode.depth === 2 && mode.colours.includes(colour)) && {
      fineChannelAliases: [fineKey(colour)],
    }),
    capability: colour === 'Grey' ? { type: 'Intensity' } : { type: 'ColorIntensity', color: colour },
  });
  const size = (pixels: number): number => Number((pixels * pitch).toFixed(2));
  const shape = rows > 1 && columns > 1 ? ['Matrix'] : rows * columns > 1 ? ['Pixel Bar'] : [];
  return definitionFile(model, [...shape, colours.length > 1 ? 'Color Changer' : 'Dimmer'], {
    comment: printable(description),
    physical: {
      dimensions: [size(columns), size(rows), NOMINAL_DEPTH_MM],
      matrixPixels: { dimensions: [pitch, pitch, NOMINAL_DEPTH_MM], spacing: [0, 0, 0] },
    },
    matrix: { pixelCount: [columns, rows, 1] },
    templateChannels: Object.fromEntries(colours.map((colour) => [coarseKey(colour), templateChannel(colour)])),
    modes: modes.map(({ name, colours, depth }) => {
      const templateChannels = colours.flatMap((colour) => [coarseKey(colour), fineKey(colour)].slice(0, depth));
      const insert = { insert: 'matrixChannels', repeatFor: 'eachPixelXYZ', channelOrder: 'perPixel' };
      return { name, channels: [{ ...insert, templateChannels }] };
    }),
  });
}

export function exportOfl(wall: Wall): WallExport {
  const fixtures = consoleFixtures(wall, 'The Open Fixture Library');
  const types = looseTypes(wall, fixtures, 'Open Fixture Library');
  return {
    files: [...types.map(oflFile), ...(wall.patch.master ? [masterFile()] : [])],
    steps: [
      `Put ${types.length === 1 && !wall.patch.master ? 'the' : 'each'} .json file in your program's Open Fixture Library, in a manufacturer folder named ${MANUFACTURER}, and choose the mode "${fixtureMode(wall).name}".`,
      patchStep(fixtures),
      ...masterSteps(wall, 'by hand'),
      outputStep(wall),
    ],
    warnings: fixtureWarnings(wall, fixtures),
  };
}
