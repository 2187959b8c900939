import { VERSION } from '../../common/package.js';
import { NOMINAL_DEPTH_MM, type FixtureMode, type FixtureType } from '../fixture-type.js';
import { textFile, type ExportedFile } from '../format.js';
import { MANUFACTURER } from '../names.js';
import { element, fields, textElement, xmlDocument, type Markup } from '../xml.js';

export const CREATOR = element('Creator', {}, fields({ Name: MANUFACTURER, Version: VERSION, Author: MANUFACTURER }));

/** The name under which QLC+ looks for a definition beside a workspace. */
export function definitionFileName(manufacturer: string, model: string): string {
  return `${manufacturer}-${model}.qxf`.replaceAll(' ', '-');
}

interface Channel {
  readonly Name: string;
  readonly Preset: string;
}

function channelsOf({ colours, depth }: FixtureMode, pixels: number): Channel[] {
  return Array.from({ length: pixels }, (_, pixel) =>
    colours.flatMap((colour) => {
      const coarse = { Name: `${colour} ${pixel + 1}`, Preset: `Intensity${colour === 'Grey' ? 'Dimmer' : colour}` };
      return depth === 1 ? [coarse] : [coarse, { Name: `${coarse.Name} fine`, Preset: `${coarse.Preset}Fine` }];
    }),
  ).flat();
}

function modeElement(mode: FixtureMode, channels: readonly Channel[]): Markup {
  const size = mode.channelsPerPixel;
  const head = (pixel: number): Markup =>
    element(
      'Head',
      {},
      Array.from({ length: size }, (_, offset) => textElement('Channel', pixel * size + offset)),
    );
  return element('Mode', { Name: mode.name }, [
    ...channels.map(({ Name }, position) => textElement('Channel', Name, { Number: position })),
    ...Array.from({ length: channels.length / size }, (_, pixel) => head(pixel)),
  ]);
}

function physical({ columns, rows, pitch }: FixtureType): Markup {
  const [Width, Height] = [Math.ceil(columns * pitch), Math.ceil(rows * pitch)];
  return element('Physical', {}, [
    element('Bulb', { Type: 'Other', Lumens: 0, ColourTemperature: 0 }),
    // The schema wants a weight above 0, and profiles give none.
    element('Dimensions', { Weight: 1, Width, Height, Depth: NOMINAL_DEPTH_MM }),
    element('Lens', { Name: 'Other', DegreesMin: 0, DegreesMax: 0 }),
    element('Focus', { Type: 'Fixed', PanMax: 0, TiltMax: 0 }),
    element('Layout', { Width: columns, Height: rows }),
  ]);
}

/** A `.qxf` with a head for each pixel, in every mode. */
export function definitionFile(type: FixtureType): ExportedFile {
  const channels = type.modes.map((mode) => channelsOf(mode, type.columns * type.rows));
  const pool = new Map(channels.flat().map((channel) => [channel.Name, channel]));
  const root = element('FixtureDefinition', { xmlns: 'http://www.qlcplus.org/FixtureDefinition' }, [
    CREATOR,
    ...fields({ Manufacturer: MANUFACTURER, Model: type.model, Type: 'LED Bar (Pixels)' }),
    ...[...pool.values()].map((channel) => element('Channel', { ...channel })),
    ...type.modes.map((mode, index) => modeElement(mode, channels[index]!)),
    physical(type),
  ]);
  return textFile(definitionFileName(MANUFACTURER, type.model), xmlDocument(root, 'FixtureDefinition'));
}
