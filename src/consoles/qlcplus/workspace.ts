import { wireNumber, type Wall } from '../../model/wall.js';
import { splitChannel } from '../../pipeline/wall/channels.js';
import { fixtureMode } from '../fixture-type.js';
import { placeOf, type Fixture } from '../fixtures.js';
import { element, fields, textElement, xmlDocument, type Markup } from '../xml.js';
import { CREATOR } from './definition.js';

/** The one line that every computer has, and that a bridge on the same computer hears. */
export const LOOPBACK = '127.0.0.1';
export const MATRIX_NAME = 'Test picture';

export interface PatchedFixture extends Fixture {
  readonly kind: { readonly Manufacturer: string; readonly Model: string; readonly Mode: string };
}

export interface WorkspacePlan {
  readonly fixtures: readonly PatchedFixture[];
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
  const fixtureElements = fixtures.map(({ kind, name, start, columns, rows }, ID) => {
    const { universe, channel } = splitChannel(start);
    const place = { Universe: idOf.get(universe)!, Address: channel - 1 };
    const Channels = columns * rows * wall.channelsPerPixel;
    return element('Fixture', {}, fields({ ...kind, ID, Name: name, ...place, Channels }));
  });
  const engine = element('Engine', { Autostart: 0 }, [
    element('InputOutputMap', {}, universeElements),
    ...fixtureElements,
    fixtureGroup(wall, fixtures),
    rgbMatrix(wall, pictureName),
  ]);
  const attributes = { xmlns: 'http://www.qlcplus.org/Workspace', CurrentWindow: 'FunctionManager' };
  return xmlDocument(element('Workspace', attributes, [CREATOR, engine]), 'Workspace');
}
