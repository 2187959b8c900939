import fc from 'fast-check';
import { channelOfSlot, COLOUR_ORDERS, MODES } from '../../src/model/wall.js';
import { channelsPerPixel } from '../../src/wall/channels.js';
import { forEachPixel } from '../../src/wall/geometry.js';
import { makeWall, PLAIN_PANEL } from '../support/walls.js';

export const AWKWARD_NAME = `=R&D <Café> "A/B" \\ l'été`;

export const SHAPED = {
  name: 'Foyer',
  modules: [
    { address: 0, x: 0, y: 0 },
    { address: 1, x: 0, y: 8, rotate: 90 },
    { address: 7, x: 10, y: 8, rotate: 180, flip: true, universe: 3, channel: 101 },
  ],
};

/** `x,y` to the pixel's first channel, counted from 1 across universes. */
export function channelsByPlace(wall) {
  const places = {};
  for (const [index, module] of wall.modules.entries()) {
    forEachPixel(module, wall.panel, (pixel, x, y) => {
      const { universe, channel } = channelOfSlot(wall, wall.slotOf[index * module.width * module.height + pixel]);
      places[`${x},${y}`] = (universe - 1) * 512 + channel;
    });
  }
  return places;
}

/** Each pixel's first channel, counted from 1 across the wire's universes from the protocol's lowest. */
export function onTheWire(wall, protocol = 'artnet') {
  const before = (wall.patch[protocol] - (protocol === 'sacn' ? 1 : 0)) * 512;
  return Object.fromEntries(Object.entries(channelsByPlace(wall)).map(([place, channel]) => [place, before + channel]));
}

export const splitsAPixel = (wall) => wall.slotOf.some((slot) => (slot % 512) + wall.channelsPerPixel > 512);

const recipe = fc.record({
  size: fc.record({ width: fc.integer({ min: 1, max: 9 }), height: fc.integer({ min: 1, max: 9 }) }),
  layers: fc.constantFrom(1, 3),
  columns: fc.integer({ min: 1, max: 4 }),
  cells: fc.array(
    fc.record({
      isEmpty: fc.constantFrom(false, false, false, true),
      rotate: fc.constantFrom(0, 0, 90, 180, 270),
      flip: fc.boolean(),
      key: fc.nat(),
    }),
    { minLength: 1, maxLength: 9 },
  ),
  gap: fc.constantFrom(0, 0, 3),
  isGrid: fc.boolean(),
  order: fc.constantFrom('rows', 'rows-snake', 'columns', 'columns-snake'),
  mode: fc.constantFrom(...MODES),
  colourOrder: fc.constantFrom(...COLOUR_ORDERS),
  layout: fc.constantFrom('modules', 'own', 'raster', 'stream', 'map'),
  channel: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 512 })),
  channelsPerUniverse: fc.oneof(fc.constantFrom(510, 512), fc.integer({ min: 24, max: 512 })),
  snake: fc.boolean(),
  patchOrder: fc.constantFrom('address', 'position'),
  wires: fc.constantFrom({}, { artnet: 16 }, { artnet: 300, sacn: false }, { artnet: false, sacn: 700 }),
});

/** Pixels in columns, with every fifth one on its own at the end and a channel free after each seventh. */
function scatteredMap(wall, perPixel) {
  const places = Object.keys(channelsByPlace(wall)).sort();
  const ordered = [...places.filter((_, rank) => rank % 5 < 4), ...places.filter((_, rank) => rank % 5 === 4)];
  let next = 0;
  const rows = ordered.map((place, rank) => {
    if ((next % 512) + perPixel > 512) next += 512 - (next % 512);
    const row = `${place},${Math.floor(next / 512) + 2},${(next % 512) + 1}`;
    next += perPixel + (rank % 7 === 6 ? 1 : 0);
    return row;
  });
  return ['x,y,universe,channel', ...rows].join('\n');
}

function build({ size, layers, columns, cells, gap, isGrid, order, layout, wires, ...settings }) {
  const { mode, colourOrder, channel, channelsPerUniverse, snake } = settings;
  const panel = { ...PLAIN_PANEL, size, pitch: 12.5, ...(layers === 1 && { layers: [{ colour: 'grey' }] }) };
  const perPixel = channelsPerPixel(mode, layers);
  const isInBlocks = layout === 'modules' || layout === 'own';
  // Only a whole-module fixture shows `import` that an oblong module lies on its side.
  const mayTurn = size.width === size.height || (isInBlocks && size.width > 1 && size.height > 1);
  const step = (length) => (mayTurn ? Math.max(size.width, size.height) : length) + gap;
  const modules = cells
    .map(({ rotate, flip, key }, index) => ({
      address: (key % 3) * 10 + index,
      x: (index % columns) * step(size.width),
      y: Math.floor(index / columns) * step(size.height),
      rotate: mayTurn ? rotate : rotate - (rotate % 180),
      flip,
      ...(layout === 'own' && {
        universe: (key % 3) * 50 + index + 1,
        channel: 1 + (key % (513 - size.width * size.height * perPixel)),
      }),
    }))
    .filter((_, index) => index === cells.length - 1 || !cells[index].isEmpty);
  const grid = { columns, rows: Math.ceil(cells.length / columns), order };
  const keys = { panel, ...(isGrid && layout !== 'own' ? { grid } : { modules }) };
  const patch = { mode, colourOrder, ...wires, ...(isInBlocks && { order: settings.patchOrder }) };
  if (layout === 'map') {
    const map = scatteredMap(makeWall({ ...keys, patch: { layout: 'raster' } }), perPixel);
    return makeWall({ ...keys, patch: { ...patch, layout, map: 'map.csv' } }, { 'map.csv': map });
  }
  const raster = layout === 'raster' && { channelsPerUniverse, snake };
  return makeWall({ ...keys, patch: { ...patch, layout: isInBlocks ? 'modules' : layout, channel, ...raster } });
}

/** Checks walls of every shape, mode and layout. */
export function forRandomWalls(numRuns, check) {
  fc.assert(
    fc.property(recipe, (values) => check(build(values))),
    { numRuns },
  );
}

/** Addresses that run down the columns and back, so that they differ from the order of places. */
export const CABLED = { grid: { columns: 3, rows: 2, order: 'columns-snake' } };
