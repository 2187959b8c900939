import type { ControlKey } from '../model/control.js';
import type { Wall } from '../model/wall.js';
import {
  CONTROL_DESCRIPTION,
  controlChannels,
  MASTER_DESCRIPTION,
  type ControlChannel,
  type ControlFixture,
} from './controls.js';
import { NOMINAL_DEPTH_MM, type ChannelColour } from './fixture-type.js';
import type { ExportedFile } from './format.js';
import { box, dmxChannel, featureGroup, gdtfArchive, gdtfDocument, position, type MoreAttributes } from './gdtf.js';
import { MANUFACTURER, stableUuid } from './names.js';
import { element, type Markup } from './xml.js';

const BODY = 'Body';

/** The standard's own attributes, because some consoles warn of any other. */
const ATTRIBUTES: Readonly<Partial<Record<ControlKey, { Name: string; Pretty: string; Feature: string }>>> = {
  clip: { Name: 'MediaContent', Pretty: 'Clip', Feature: 'Gobo.Media' },
  speed: { Name: 'PlaySpeed', Pretty: 'Speed', Feature: 'Gobo.Media' },
  fade: { Name: 'Control1', Pretty: 'Fade', Feature: 'Control.Control' },
  mix: { Name: 'Control2', Pretty: 'Mix', Feature: 'Control.Control' },
};

const MORE: MoreAttributes = {
  groups: [featureGroup('Gobo', 'Media'), featureGroup('Control', 'Control')],
  attributes: Object.values(ATTRIBUTES).map((attribute) => element('Attribute', attribute)),
};

/** The schema allows only some of ASCII in a name. */
function gdtfName(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '');
  return unaccented.replace(/[^\w#%()*+/:;<=>@`"'-]+/g, ' ').trim();
}

function controlChannel({ key, name, rest, ranges = [] }: ControlChannel, offset: number): Markup {
  const Attribute = ATTRIBUTES[key]?.Name;
  if (!Attribute)
    return dmxChannel(key === 'dimmer' ? 'Grey' : (name as ChannelColour), `${offset + 1}`, rest > 0, BODY);
  const sets = ranges.map(({ from, name: text, isUnused }) =>
    element('ChannelSet', { Name: isUnused ? '' : gdtfName(text) || `Clip ${from}`, DMXFrom: `${from}/1` }),
  );
  const InitialFunction = `${BODY}_${Attribute}.${Attribute}.${name}`;
  // A console that faded these between cues would pass through other clips, and through the pause.
  const Snap = key === 'mix' ? 'No' : 'Yes';
  return element(
    'DMXChannel',
    { DMXBreak: 1, Offset: offset + 1, Highlight: 'None', Geometry: BODY, InitialFunction },
    [
      element('LogicalChannel', { Attribute, Snap, Master: 'None' }, [
        element('ChannelFunction', { Name: name, Attribute, DMXFrom: '0/1', Default: `${rest}/1` }, sets),
      ]),
    ],
  );
}

/** A fixture with no beam. Its dimmer rests at full, so that patching it does not darken the wall. */
export function controlGdtfFile(wall: Wall, fixture: ControlFixture): ExportedFile {
  const { key, model, mode } = fixture;
  const isMaster = key === 'master';
  const identity = {
    ...{ Name: model, ShortName: `EWD ${key}`, LongName: model },
    Description: isMaster ? MASTER_DESCRIPTION : CONTROL_DESCRIPTION,
    ...{ Manufacturer: MANUFACTURER, FixtureTypeID: stableUuid('fixture type', model), CanHaveChildren: 'No' },
  };
  const channels = controlChannels(wall).slice(0, fixture.footprint).map(controlChannel);
  const parts = [
    element('Models', {}, [box(BODY, NOMINAL_DEPTH_MM, NOMINAL_DEPTH_MM, NOMINAL_DEPTH_MM)]),
    element('Geometries', {}, [element('Geometry', { Name: BODY, Model: BODY, Position: position(0, 0, 0) })]),
    element('DMXModes', {}, [
      element('DMXMode', { Name: mode, Geometry: BODY }, [element('DMXChannels', {}, channels)]),
    ]),
  ];
  return gdtfArchive(fixture, gdtfDocument(identity, parts, isMaster ? undefined : MORE));
}
