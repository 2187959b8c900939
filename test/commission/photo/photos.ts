// Made-up photos of walls that show the product's own patterns.
import { ORDINARY_SHOT, photograph } from '../../../src/simulation/photo/camera.js';
import { PatternPainter } from '../../../src/wall/patterns.js';
import { fromTheFront } from './walls.js';

export const SEED = Number(process.env.SEED ?? 2022);
export const SQUARE = { width: 8, height: 8 };

/** What each module is sent. The painter is told nothing of how they hang. */
export function painted(modules, panel = SQUARE, name = 'codes') {
  const upright = modules.map(({ address }) => ({ address, x: 0, y: 0, rotate: 0, flip: false, panel }));
  const painting = new PatternPainter({ panel, modules: upright }, { name, module: null }).start(0);
  painting.work(Infinity);
  return painting.rgb;
}

export const shoot = (front, shot = {}) =>
  photograph(front, { ...ORDINARY_SHOT, width: 800, height: 600, seed: SEED, ...shot });

export const photoOf = (modules, shot = {}, panel = SQUARE) =>
  shoot(fromTheFront(modules, panel, painted(modules, panel)), shot);

export const told = (modules, panel = SQUARE) => ({ panel, addresses: modules.map(({ address }) => address) });

/** The modules in these columns of pixels, as a photo of that part has them. */
export const partOf = (modules, from, to) =>
  modules.filter(({ x }) => x >= from && x < to).map((module) => ({ ...module, x: module.x - from }));
