import { wireNumber, type Wall } from '../../model/wall.js';
import { splitChannel } from '../../wall/channels.js';
import { controlFixtures } from '../controls.js';
import { fixtureMode } from '../fixture-type.js';
import { placeOf, type Fixture } from '../fixtures.js';
import { MANUFACTURER } from '../names.js';
import { element, fields, textElement, xmlDocument, type Markup } from '../xml.js';
import { CREATOR } from './definition.js';
import { virtualConsole } from './virtual-console.js';

/** The one QLC+ output line that every computer has. A bridge on the same computer hears it. */
export const LOOPBACK = '127.0.0.1';
export const MATRIX_NAME = 'Test picture';

export const GENERIC_DIMMER = { Manufacturer: 'Generic', Model: 'Generic', Mode: 'Generic' };

export interface WorkspaceFixture extends Fixture {
  readonly kind: { readonly Manufacturer: string; readonly Model: string; readonly Mode: string };
}

export interface WorkspacePlan {
  readonly fixtures: readonly WorkspaceFixture[];
  /** The profile's universe that each of QLC+'s stands for. */
  readonly universes: readonly number[];
  readonly pictureName: string;
}

function output({ patch }: Wall, universe: number): Markup {
  const artnet = wireNumber(patch, 'artnet', universe);
  // sACN goes by unicast, because QLC+'s multicast address does not follow the universe number.
  const parameters =
    artnet === undefined
      ? { multicast: 0, ucastIP: LOOPBACK, universe: wireNumber(patch, 'sacn', universe) }
      : { outputUni: artnet, transmitMode: 'Full' };
  return element('Output', { Plugin: artnet === undefined ? 'E1.31' : 'ArtNet', UID: LOOPBACK, Line: 0 }, [
    element('PluginParameters', parameters),
  ]);
}

function fixtureGroup(wall: Wall, fixtures: readonly Fixture[]): Markup {
  const children = [textElement('Name', wall.name), element('Size', { X: wall.width, Y: wall.height })];
  for (const [id, fixture] of fixtures.entries()) {
    for (let head = 0; head < fixture.columns * fixture.rows; head++) {
      const [X, Y] = placeOf(fixture, head % fixture.columns, Math.floor(head / fixture.columns));
      children.push(textElement('Head', head, { X, Y, Fixture: id }));
    }
  }
  return element('FixtureGroup', { ID: 0 }, children);
}

function rgbMatrix(wall: Wall, pictureName: string): Markup {
  return element('Function', { ID: 0, Type: 'RGBMatrix', Name: MATRIX_NAME }, [
    element('Speed', { FadeIn: 0, FadeOut: 0, Duration: 500 }),
    ...fields({ Direction: 'Forward', RunOrder: 'Loop' }),
    element('Algorithm', { Type: 'Image' }, [
      ...fields({ Filename: pictureName, Animation: 'Static' }),
      element('Offset', { X: 0, Y: 0 }),
    ]),
    ...fields({ ControlMode: fixtureMode(wall).colours.length === 1 ? 'Dimmer' : 'RGB', FixtureGroup: 0 }),
  ]);
}

/** A `.qxw` that shows its picture on the wall as soon as QLC+ enters Operate mode. */
export function workspaceXml(wall: Wall, { fixtures, universes, pictureName }: WorkspacePlan): string {
  const idOf = new Map(universes.map((universe, id) => [universe, id]));
  const used = new Set(wall.universes);
  const universeElements = universes.map((universe, ID) =>
    element('Universe', { Name: `Universe ${universe}`, ID }, used.has(universe) ? [output(wall, universe)] : []),
  );
  const patched = [
    ...fixtures.map((fixture) => ({ ...fixture, Channels: fixture.columns * fixture.rows * wall.channelsPerPixel })),
    ...controlFixtures(wall).map((fixture) => {
      const own = { Manufacturer: MANUFACTURER, Model: fixture.model, Mode: fixture.mode };
      return { ...fixture, kind: fixture.key === 'master' ? GENERIC_DIMMER : own, Channels: fixture.footprint };
    }),
  ];
  const fixtureElements = patched.map(({ kind, name, start, Channels }, ID) => {
    const { universe, channel } = splitChannel(start);
    const place = { Universe: idOf.get(universe)!, Address: channel - 1 };
    return element('Fixture', {}, fields({ ...kind, ID, Name: name, ...place, Channels }));
  });
  const hasPixels = fixtures.length > 0;
  const { scenes, widgets } = virtualConsole(wall, fixtures.length);
  const engine = element('Engine', { Autostart: hasPixels ? 0 : undefined }, [
    element('InputOutputMap', {}, universeElements),
    ...fixtureElements,
    ...(hasPixels ? [fixtureGroup(wall, fixtures), rgbMatrix(wall, pictureName)] : []),
    ...scenes,
  ]);
  const CurrentWindow = wall.patch.control ? 'VirtualConsole' : 'FunctionManager';
  const attributes = { xmlns: 'http://www.qlcplus.org/Workspace', CurrentWindow };
  return xmlDocument(element('Workspace', attributes, [CREATOR, engine, ...widgets]), 'Workspace');
}
