import type { Wall } from '../model/wall.js';
import { controlFixtures, controlSteps } from './controls.js';
import { fixtureWarnings, looseTypes, modeStep } from './fixture-type.js';
import { consoleFixtures } from './fixtures.js';
import { outputStep, type WallExport } from './format.js';
import { controlGdtfFile } from './gdtf-controls.js';
import { gdtfFile } from './gdtf.js';
import { patchSteps } from './patch-sheet.js';

export function exportGdtf(wall: Wall): WallExport {
  const fixtures = consoleFixtures(wall, 'GDTF');
  const files = [
    ...looseTypes(wall, fixtures, 'GDTF').map(gdtfFile),
    ...controlFixtures(wall).map((fixture) => controlGdtfFile(wall, fixture)),
  ];
  return {
    files,
    steps: [
      `Import ${files.length === 1 ? 'the' : 'each'} .gdtf file into the console's fixture library${modeStep(wall)}.`,
      ...patchSteps(fixtures).map((step) => `${step} Or import --format mvr, which is already placed and patched.`),
      ...controlSteps(wall, 'by hand'),
      outputStep(wall),
    ],
    warnings: fixtureWarnings(wall, fixtures),
  };
}
