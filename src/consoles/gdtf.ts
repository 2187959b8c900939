import { NOMINAL_DEPTH_MM, type ChannelColour, type FixtureMode, type FixtureType } from './fixture-type.js';
import { textFile, type ExportedFile } from './format.js';
import { MANUFACTURER, stableUuid } from './names.js';
import { decimal, element, xmlDocument, type Attributes, type Markup } from './xml.js';
import { zipFiles } from './zip.js';

const PIXEL = 'Pixel';
const PIXEL_DEPTH_MM = 1;

/** The standard's attributes. Its CMY ones are subtractive, as the wall's are: 0 is white. */
const ATTRIBUTES: Readonly<Record<ChannelColour, { Name: string; Pretty: string; Color?: string }>> = {
  Grey: { Name: 'Dimmer', Pretty: 'Dim' },
  Red: { Name: 'ColorAdd_R', Pretty: 'R', Color: '0.64,0.33,21.3' },
  Green: { Name: 'ColorAdd_G', Pretty: 'G', Color: '0.3,0.6,71.5' },
  Blue: { Name: 'ColorAdd_B', Pretty: 'B', Color: '0.15,0.06,7.2' },
  Cyan: { Name: 'ColorSub_C', Pretty: 'C', Color: '0.225,0.329,78.7' },
  Magenta: { Name: 'ColorSub_M', Pretty: 'M', Color: '0.321,0.154,28.5' },
  Yellow: { Name: 'ColorSub_Y', Pretty: 'Y', Color: '0.419,0.505,92.8' },
};

const AS_COLOUR = { ActivationGroup: 'ColorRGB', Feature: 'Color.RGB', PhysicalUnit: 'ColorComponent' };

/** Attributes beyond the colours, and the feature groups that they need. */
export interface MoreAttributes {
  readonly groups: readonly Markup[];
  readonly attributes: readonly Markup[];
}

export const featureGroup = (Name: string, feature: string): Markup =>
  element('FeatureGroup', { Name, Pretty: Name }, [element('Feature', { Name: feature })]);

function attributeDefinitions({ groups, attributes }: MoreAttributes): Markup {
  const colours = Object.values(ATTRIBUTES).map((attribute) =>
    element('Attribute', { ...attribute, ...(attribute.Color ? AS_COLOUR : { Feature: 'Dimmer.Dimmer' }) }),
  );
  return element('AttributeDefinitions', {}, [
    element('ActivationGroups', {}, [element('ActivationGroup', { Name: 'ColorRGB' })]),
    element('FeatureGroups', {}, [featureGroup('Dimmer', 'Dimmer'), featureGroup('Color', 'RGB'), ...groups]),
    element('Attributes', {}, [...colours, ...attributes]),
  ]);
}

const metres = (millimetres: number): string => decimal(millimetres / 1000);
export const position = (x: number, y: number, z: number): string =>
  `{1,0,0,${metres(x)}}{0,1,0,${metres(y)}}{0,0,1,${metres(z)}}{0,0,0,1}`;
export const box = (Name: string, x: number, y: number, z: number): Markup =>
  element('Model', { Name, Length: metres(x), Width: metres(y), Height: metres(z), PrimitiveType: 'Cube' });

const bodyName = (stride: number): string => `Body ${stride}ch`;
const channelName = (colour: ChannelColour, geometry = PIXEL): string => `${geometry}_${ATTRIBUTES[colour].Name}`;
const functionName = (colour: ChannelColour, geometry = PIXEL): string =>
  `${channelName(colour, geometry)}.${ATTRIBUTES[colour].Name}.${colour}`;

/**
 * The step from one pixel's channels to the next lives in the geometry, so each step has a body of its own.
 * A fixture is drawn hanging, shining along -Z: seen from there, its columns run along X and its rows along Y.
 */
function body({ columns, rows, pitch }: FixtureType, stride: number): Markup {
  const pixels = Array.from({ length: columns * rows }, (_, pixel) => {
    const x = ((pixel % columns) - (columns - 1) / 2) * pitch;
    const y = (Math.floor(pixel / columns) - (rows - 1) / 2) * pitch;
    const Position = position(x, y, -(NOMINAL_DEPTH_MM + PIXEL_DEPTH_MM) / 2);
    return element('GeometryReference', { Name: `${PIXEL} ${pixel + 1} ${stride}ch`, Geometry: PIXEL, Position }, [
      element('Break', { DMXBreak: 1, DMXOffset: pixel * stride + 1 }),
    ]);
  });
  return element('Geometry', { Name: bodyName(stride), Model: 'Body', Position: position(0, 0, 0) }, pixels);
}

export function dmxChannel(colour: ChannelColour, Offset: string, restsAtFull: boolean, Geometry = PIXEL): Markup {
  const Attribute = ATTRIBUTES[colour].Name;
  const Highlight = Attribute.startsWith('ColorSub') ? '0/1' : '255/1';
  const range = { DMXFrom: '0/1', Default: restsAtFull ? '255/1' : '0/1', PhysicalFrom: 0, PhysicalTo: 1 };
  const channel = { DMXBreak: 1, Offset, Highlight, Geometry, InitialFunction: functionName(colour, Geometry) };
  return element('DMXChannel', channel, [
    element('LogicalChannel', { Attribute, Master: colour === 'Grey' ? 'Grand' : 'None' }, [
      element('ChannelFunction', { Name: colour, Attribute, ...range }, [
        element('ChannelSet', { Name: 'Min', DMXFrom: '0/1' }),
        element('ChannelSet', { Name: '', DMXFrom: '1/1' }),
        element('ChannelSet', { Name: 'Max', DMXFrom: '255/1' }),
      ]),
    ]),
  ]);
}

/** Every mode rests dark: RGB behind a virtual dimmer at 0, as consoles expect of a pixel, and CMY at full. */
function dmxMode({ mode, name, colours, depth, channelsPerPixel }: FixtureMode): Markup {
  const hasDimmer = mode.startsWith('rgb');
  const channels = colours.map((colour, index) => {
    const offset = depth === 1 ? `${index + 1}` : `${2 * index + 1},${2 * index + 2}`;
    return dmxChannel(colour, offset, hasDimmer || mode.startsWith('cmy'));
  });
  const dimmed = (colour: ChannelColour): Markup =>
    element('Relation', {
      Name: `Dim ${colour}`,
      Master: channelName('Grey'),
      Follower: functionName(colour),
      Type: 'Multiply',
    });
  return element('DMXMode', { Name: name, Geometry: bodyName(channelsPerPixel) }, [
    element('DMXChannels', {}, hasDimmer ? [...channels, dmxChannel('Grey', 'None', false)] : channels),
    element('Relations', {}, hasDimmer ? colours.map(dimmed) : []),
  ]);
}

export function gdtfDocument(
  identity: Attributes,
  parts: readonly Markup[],
  more: MoreAttributes = { groups: [], attributes: [] },
): string {
  const common = [attributeDefinitions(more), element('Wheels'), element('PhysicalDescriptions')];
  const type = element('FixtureType', identity, [...common, ...parts]);
  return xmlDocument(element('GDTF', { DataVersion: '1.2' }, [type]));
}

function description(type: FixtureType): string {
  const { model, columns, rows, pitch, modes } = type;
  const strides = [...new Set(modes.map((mode) => mode.channelsPerPixel))];
  const identity = {
    Name: model,
    ShortName: `EWD ${columns}x${rows}`,
    LongName: model,
    Manufacturer: MANUFACTURER,
    Description: type.description,
    FixtureTypeID: stableUuid('fixture type', model, pitch, ...modes.map((mode) => mode.channelsPerPixel)),
    CanHaveChildren: 'No',
  };
  // A glowing face, so that a visualiser does not make a light of every pixel.
  const beam = { LampType: 'LED', BeamType: 'Glow', BeamRadius: metres(pitch / 2), LuminousFlux: 1 };
  return gdtfDocument(identity, [
    element('Models', {}, [
      box('Body', columns * pitch, rows * pitch, NOMINAL_DEPTH_MM),
      box(PIXEL, pitch, pitch, PIXEL_DEPTH_MM),
    ]),
    element('Geometries', {}, [
      ...strides.map((stride) => body(type, stride)),
      element('Beam', { Name: PIXEL, Model: PIXEL, Position: position(0, 0, 0), ...beam }),
    ]),
    element('DMXModes', {}, modes.map(dmxMode)),
  ]);
}

export const gdtfFileName = ({ model }: Pick<FixtureType, 'model'>): string => `${MANUFACTURER}@${model}.gdtf`;

export function gdtfArchive(type: Pick<FixtureType, 'model'>, text: string): ExportedFile {
  return { name: gdtfFileName(type), data: zipFiles([textFile('description.xml', text)]) };
}

export const gdtfFile = (type: FixtureType): ExportedFile => gdtfArchive(type, description(type));
