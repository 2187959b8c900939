import { printable } from '../common/text.js';
import { FADE_STEP_MS, speedOf } from '../model/control.js';
import type { Wall } from '../model/wall.js';
import {
  CONTROL_DESCRIPTION,
  controlChannels,
  controlFixtures,
  controlSteps,
  MASTER_DESCRIPTION,
  type ControlChannel,
  type ControlFixture,
  type ValueRange,
} from './controls.js';
import {
  fixtureWarnings,
  looseTypes,
  modeStep,
  NOMINAL_DEPTH_MM,
  type ChannelColour,
  type FixtureType,
} from './fixture-type.js';
import { consoleFixtures } from './fixtures.js';
import { outputStep, textFile, type ExportedFile, type WallExport } from './format.js';
import { MANUFACTURER } from './names.js';
import { patchSteps } from './patch-sheet.js';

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

function capability({ key }: ControlChannel, { from, to, name, isUnused }: ValueRange): object {
  const span = (field: string, value: (at: number) => string): object =>
    from === to ? { [field]: value(from) } : { [`${field}Start`]: value(from), [`${field}End`]: value(to) };
  const text = printable(name);
  // The library's speeds end at 100%, which is four times here.
  if (key === 'speed')
    return {
      type: 'EffectSpeed',
      ...span('speed', (at) => `${Number((speedOf(at) * 25).toFixed(1))}%`),
      comment: text,
    };
  if (key === 'fade') return { type: 'Time', ...span('time', (at) => `${at * FADE_STEP_MS}ms`), comment: text };
  if (key === 'mix') return { type: 'Generic', comment: text };
  return isUnused || from === 0 ? { type: 'NoFunction', comment: text } : { type: 'Effect', effectName: text };
}

function availableChannel(channel: ControlChannel): object {
  const { key, name, rest: defaultValue, ranges } = channel;
  if (!ranges)
    return {
      defaultValue,
      capability: key === 'dimmer' ? { type: 'Intensity' } : { type: 'ColorIntensity', color: name },
    };
  const capabilities = ranges.map((range) => ({ dmxRange: [range.from, range.to], ...capability(channel, range) }));
  return { defaultValue, capabilities };
}

function controlFile(wall: Wall, { key, model, mode, footprint }: ControlFixture): ExportedFile {
  const channels = controlChannels(wall).slice(0, footprint);
  return definitionFile(model, key === 'master' ? ['Dimmer'] : ['Effect', 'Color Changer'], {
    comment: key === 'master' ? MASTER_DESCRIPTION : CONTROL_DESCRIPTION,
    availableChannels: Object.fromEntries(channels.map((channel) => [channel.name, availableChannel(channel)])),
    modes: [{ name: mode, channels: channels.map(({ name }) => name) }],
  });
}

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
  const files = [...types.map(oflFile), ...controlFixtures(wall).map((fixture) => controlFile(wall, fixture))];
  return {
    files,
    steps: [
      `Put ${files.length === 1 ? 'the' : 'each'} .json file in your program's Open Fixture Library, in a manufacturer folder named ${MANUFACTURER}${modeStep(wall)}.`,
      ...patchSteps(fixtures),
      ...controlSteps(wall, 'by hand'),
      outputStep(wall),
    ],
    warnings: fixtureWarnings(wall, fixtures),
  };
}
