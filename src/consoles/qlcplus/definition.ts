import { VERSION } from '../../common/package.js';
import type { ControlKey } from '../../model/control.js';
import type { Wall } from '../../model/wall.js';
import { controlChannels, type ControlChannel, type ControlFixture } from '../controls.js';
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

function physical({ columns, rows, pitch }: Pick<FixtureType, 'columns' | 'rows' | 'pitch'>): Markup {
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

function qxfFile(Model: string, Type: string, parts: readonly Markup[]): ExportedFile {
  const root = element('FixtureDefinition', { xmlns: 'http://www.qlcplus.org/FixtureDefinition' }, [
    CREATOR,
    ...fields({ Manufacturer: MANUFACTURER, Model, Type }),
    ...parts,
  ]);
  return textFile(definitionFileName(MANUFACTURER, Model), xmlDocument(root, 'FixtureDefinition'));
}

/** None is Intensity, which QLC+'s grand master would scale: that would call up other clips. */
const GROUPS: Readonly<Partial<Record<ControlKey, string>>> = {
  clip: 'Gobo',
  speed: 'Speed',
  fade: 'Speed',
  mix: 'Effect',
};

function controlChannel({ key, name: Name, rest: Default, ranges }: ControlChannel): Markup {
  if (!ranges)
    return element('Channel', {
      Name,
      Default,
      Preset: key === 'dimmer' ? 'IntensityMasterDimmer' : `Intensity${Name}`,
    });
  return element('Channel', { Name, Default }, [
    textElement('Group', GROUPS[key]!, { Byte: 0 }),
    ...ranges.map(({ from, to, name }) => textElement('Capability', name, { Min: from, Max: to })),
  ]);
}

export function controlDefinitionFile(wall: Wall, { model, mode }: ControlFixture): ExportedFile {
  const channels = controlChannels(wall);
  return qxfFile(model, 'Effect', [
    ...channels.map(controlChannel),
    element(
      'Mode',
      { Name: mode },
      channels.map(({ name }, position) => textElement('Channel', name, { Number: position })),
    ),
    physical({ columns: 1, rows: 1, pitch: NOMINAL_DEPTH_MM }),
  ]);
}

/** A `.qxf` with a head for each pixel, in every mode. */
export function definitionFile(type: FixtureType): ExportedFile {
  const channels = type.modes.map((mode) => channelsOf(mode, type.columns * type.rows));
  const pool = new Map(channels.flat().map((channel) => [channel.Name, channel]));
  return qxfFile(type.model, 'LED Bar (Pixels)', [
    ...[...pool.values()].map((channel) => element('Channel', { ...channel })),
    ...type.modes.map((mode, index) => modeElement(mode, channels[index]!)),
    physical(type),
  ]);
}
