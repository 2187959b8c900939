import { CONTROL_CHANNELS } from '../../model/control.js';
import type { Wall } from '../../model/wall.js';
import { controlFixtures, numberedClips } from '../controls.js';
import { element, textElement, type Markup } from '../xml.js';

const MARGIN = 10;
const FADER = { Width: 100, Height: 300 };
const BUTTON = { Width: 100, Height: 60 };
const BUTTONS_A_ROW = 8;
const HEADER = 40;
const CLIP_OFFSET = CONTROL_CHANNELS.findIndex(({ key }) => key === 'clip');

const cell = (size: { Width: number; Height: number }, column: number, row: number, top = MARGIN): Markup =>
  element('WindowState', {
    Visible: 'False',
    X: MARGIN + column * (size.Width + MARGIN),
    Y: top + row * (size.Height + MARGIN),
    ...size,
  });

interface Fader {
  readonly name: string;
  readonly fixtureId: number;
  readonly offset: number;
  readonly rest: number;
  readonly isCounted?: boolean;
}

/** QLC+ sends 0 on an idle channel, which would darken the wall. A dimmer's fader holds it at full. */
function fader({ name, fixtureId, offset, rest, isCounted }: Fader, ID: number): Markup {
  return element('Slider', { Caption: name, ID, WidgetStyle: 'Slider', InvertedAppearance: 'false' }, [
    cell(FADER, ID, 0),
    textElement('SliderMode', 'Level', { ValueDisplayStyle: isCounted ? 'Exact' : 'Percentage', Monitor: 'false' }),
    element('Level', { LowLimit: 0, HighLimit: 255, Value: rest }, [
      textElement('Channel', offset, { Fixture: fixtureId }),
    ]),
  ]);
}

/**
 * A fader for each channel of the master and the control fixture, whose IDs count from `firstFixtureId`, but for the
 * clip a button for each number, if any clip has one. `scenes` are the buttons' functions, with IDs from 1.
 */
export function virtualConsole(wall: Wall, firstFixtureId: number): { scenes: Markup[]; widgets: Markup[] } {
  const fixtures = controlFixtures(wall);
  if (fixtures.length === 0) return { scenes: [], widgets: [] };
  const numbered = wall.patch.control ? numberedClips(wall) : [];
  const faders = fixtures.flatMap(({ key, name }, at): Fader[] => {
    const fixtureId = firstFixtureId + at;
    if (key === 'master') return [{ name, fixtureId, offset: 0, rest: 255 }];
    return CONTROL_CHANNELS.flatMap((channel, offset) => {
      // A button's scene holds the channel, so a fader beside it would do nothing.
      if (channel.key === 'clip' && numbered.length > 0) return [];
      return { ...channel, fixtureId, offset, isCounted: ['clip', 'speed', 'fade'].includes(channel.key) };
    });
  });
  // The clip channel keeps its value when a scene stops, so there is a scene for 0 too.
  const clips = numbered.length > 0 ? [{ name: 'No clip', number: 0 }, ...numbered] : [];
  const scenes = clips.map(({ name, number }, at) =>
    element('Function', { ID: at + 1, Type: 'Scene', Name: name }, [
      element('Speed', { FadeIn: 0, FadeOut: 0, Duration: 0 }),
      textElement('FixtureVal', `${CLIP_OFFSET},${number}`, { ID: faders.at(-1)!.fixtureId }),
    ]),
  );
  const buttons = clips.map(({ name }, at) =>
    // To QLC+, one ampersand marks a shortcut key.
    element('Button', { Caption: name.replaceAll('&', '&&'), ID: faders.length + 1 + at, Icon: '' }, [
      cell(BUTTON, at % BUTTONS_A_ROW, Math.floor(at / BUTTONS_A_ROW), HEADER + MARGIN),
      element('Function', { ID: at + 1 }),
      textElement('Action', 'Toggle'),
    ]),
  );
  const Width = MARGIN + BUTTONS_A_ROW * (BUTTON.Width + MARGIN);
  const Height = HEADER + MARGIN + Math.ceil(clips.length / BUTTONS_A_ROW) * (BUTTON.Height + MARGIN);
  const top = FADER.Height + 2 * MARGIN;
  const frame = element('SoloFrame', { Caption: 'Clips', ID: faders.length }, [
    cell({ Width, Height }, 0, 0, top),
    ...buttons,
  ]);
  const contents = element('Frame', { Caption: '' }, [...faders.map(fader), ...(clips.length > 0 ? [frame] : [])]);
  const size = element('Size', { Width: 1920, Height: Math.max(1080, top + Height + MARGIN) });
  return { scenes, widgets: [element('VirtualConsole', {}, [contents, element('Properties', {}, [size])])] };
}
