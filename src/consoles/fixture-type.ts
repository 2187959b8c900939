import { getOrAdd } from '../common/maps.js';
import { InputError } from '../common/errors.js';
import { topLevel } from '../model/panel.js';
import { hasPixelChannels, MODES, UNIVERSE_SIZE, type Mode, type Patch, type Wall } from '../model/wall.js';
import { pixelFormat } from '../wall/channels.js';
import type { Fixture } from './fixtures.js';
import { plainName } from './names.js';

/** Profiles give no depth, and console formats need one. */
export const NOMINAL_DEPTH_MM = 20;
/** More fixture files than anyone would import one by one. */
const MAX_LOOSE_TYPES = 12;

export type ChannelColour = 'Red' | 'Green' | 'Blue' | 'Cyan' | 'Magenta' | 'Yellow' | 'Grey';

export interface FixtureMode {
  readonly mode: Mode;
  readonly name: string;
  /** In channel order. */
  readonly colours: readonly ChannelColour[];
  /** Channels a colour; the coarse one comes first. */
  readonly depth: 1 | 2;
  readonly channelsPerPixel: number;
}

/** What a console's library holds. Its channels follow from its model name, so walls can share a library. */
export interface FixtureType {
  readonly model: string;
  readonly description: string;
  readonly columns: number;
  readonly rows: number;
  /** Millimetres. */
  readonly pitch: number;
  /** Every mode in which it fits a universe. */
  readonly modes: readonly FixtureMode[];
}

export const DIRECT_MODE_NAME = 'Direct';

const LIGHTS: Readonly<Record<string, ChannelColour>> = { r: 'Red', g: 'Green', b: 'Blue' };
const FILTERS: Readonly<Record<string, ChannelColour>> = { r: 'Cyan', g: 'Magenta', b: 'Yellow' };

export function fixtureMode(
  { patch, panel }: Pick<Wall, 'panel'> & { patch: Pick<Patch, 'mode' | 'colourOrder'> },
  mode: Mode = patch.mode,
): FixtureMode {
  const { components, depth, inverted, direct } = pixelFormat(mode, patch.colourOrder, panel.layers.length);
  const colours: ChannelColour[] =
    components === 1 ? ['Grey'] : Array.from(patch.colourOrder, (letter) => (inverted ? FILTERS : LIGHTS)[letter]!);
  const letters = components === 1 ? 'Grey' : colours.map((colour) => colour[0]).join('');
  const name = direct ? DIRECT_MODE_NAME : depth === 2 ? `${letters} 16-bit` : letters;
  return { mode, name, colours, depth, channelsPerPixel: components * depth };
}

/** The end of a step that loads fixture types, where they have modes to choose from. */
export const modeStep = (wall: Wall): string =>
  hasPixelChannels(wall) ? `, and choose the mode "${fixtureMode(wall).name}"` : '';

export interface FixtureTypes {
  readonly all: readonly FixtureType[];
  of(fixture: Fixture): FixtureType;
}

export function fixtureTypes(wall: Wall, fixtures: readonly Fixture[]): FixtureTypes {
  const { panel, patch } = wall;
  const panelName = plainName(panel.name, 'Panel');
  const order = patch.colourOrder === 'rgb' ? '' : ` ${patch.colourOrder.toUpperCase()}`;
  const modes = MODES.map((mode) => fixtureMode(wall, mode));
  const byShape = new Map<string, FixtureType>();
  const of = ({ module, columns, rows }: Fixture): FixtureType => {
    const shape = module ? `${columns}x${rows}` : `strip ${columns}`;
    return getOrAdd(byShape, shape, () => ({
      model: `${panelName} ${shape}${order}`,
      description: `${panel.name}: ${columns}x${rows} pixels, row by row from the top left, driven by ewd-bridge.`,
      columns,
      rows,
      pitch: panel.pitch,
      modes: modes.filter((mode) => columns * rows * mode.channelsPerPixel <= UNIVERSE_SIZE),
    }));
  };
  for (const fixture of fixtures) of(fixture);
  return { all: [...byShape.values()], of };
}

/** The types of a format that holds no patch, so that the operator imports and patches each by hand. */
export function looseTypes(wall: Wall, fixtures: readonly Fixture[], format: string): readonly FixtureType[] {
  const { all } = fixtureTypes(wall, fixtures);
  if (all.length <= MAX_LOOSE_TYPES) return all;
  throw new InputError(
    `Each ${format} file describes one kind of fixture, and the ${wall.patch.layout} layout cuts this wall into ${all.length} kinds, too many to patch by hand. Use --format mvr, which holds them placed and patched.`,
  );
}

/** What an operator should know of the wall's mode and cut, in any format that patches fixtures. */
export function fixtureWarnings({ patch, panel }: Wall, fixtures: readonly Fixture[]): string[] {
  const warnings: string[] = [];
  if (fixtures.length === 0) return warnings;
  if ((patch.scale ?? 1) > 1) {
    warnings.push(
      `Each of the console's pixels covers ${patch.scale!}x${patch.scale!} of the wall's, so it gets strips of those, not modules.`,
    );
  } else if (fixtures.some((fixture) => !fixture.module)) {
    warnings.push(
      `In this ${patch.layout} layout a module is not one run of channels in one universe, so the console gets strips of pixels, not modules.`,
    );
  }
  if (patch.mode === 'direct' && topLevel(panel) < 255) {
    warnings.push(
      `In direct mode a channel is the drive level, so every value above ${topLevel(panel)} looks the same. For pictures, use patch.mode: grey or rgb.`,
    );
  }
  return warnings;
}
