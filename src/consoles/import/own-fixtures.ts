import type { Panel } from '../../model/panel.js';
import { COLOUR_ORDERS, MODES, UNIVERSE_SIZE } from '../../model/wall.js';
import { fixtureMode, type FixtureMode } from '../fixture-type.js';
import type { Role } from './pixel.js';

// The names of our own fixtures say all that their definitions do, so a show that has lost those can still be read.

export interface OwnFixture {
  readonly columns: number;
  readonly rows: number;
  readonly mode: FixtureMode;
}

/** The mode that we export as `name`, for a panel of these layers. A model's name gives the order of Direct. */
export function ownMode(name: string, panel: Panel, model = ''): FixtureMode | undefined {
  const stated = COLOUR_ORDERS.find((order) => model.endsWith(` ${order.toUpperCase()}`)) ?? 'rgb';
  return [stated, ...COLOUR_ORDERS]
    .flatMap((colourOrder) => MODES.map((mode) => fixtureMode({ panel, patch: { mode, colourOrder } })))
    .find((mode) => mode.name === name);
}

/** What one of our models is, such as `EWD CMY module 8x8` or `Tile strip 48 GRB`. */
export function ownFixture(model: string, modeName: string, panel: Panel): OwnFixture | undefined {
  const shape = / (?:(\d{1,3})x(\d{1,3})|strip (\d{1,3}))(?: [RGB]{3})?$/.exec(model);
  const mode = ownMode(modeName, panel, model);
  if (!shape || !mode) return undefined;
  const [columns, rows] = [Number(shape[1] ?? shape[3]), Number(shape[2] ?? 1)];
  const channels = columns * rows * mode.channelsPerPixel;
  return channels > 0 && channels <= UNIVERSE_SIZE ? { columns, rows, mode } : undefined;
}

/** What each channel of one pixel sets. */
export function rolesOfMode({ colours, depth }: FixtureMode): Role[] {
  const roles = colours.map((colour) => (colour === 'Grey' ? 'Dimmer' : colour));
  return depth === 1 ? roles : roles.flatMap((role) => [role, `${role}Fine`]);
}
