// Walls that hang in a hidden way, as the audience sees them. It mounts modules by its own arithmetic.
import { seeded, shuffled } from '../../support/random.js';

/** The second of the two kinds of photo that the locator is held to. The first is `ORDINARY_SHOT`. */
export const POOR_SHOT = { yaw: 35, tilt: 8, roll: -4, contrast: 4, glare: 3, noise: 4 };

/** Modules in a seeded order, turned and mirrored, with `gap` pixels between them. */
export function hang(columns, rows, { seed = 1, gap = 0, panel = { width: 8, height: 8 }, first = 0 } = {}) {
  const random = seeded(seed * 7919);
  const turns = panel.width === panel.height ? [0, 90, 180, 270] : [0, 180];
  return shuffled([...Array(columns * rows).keys()], random).map((place, index) => ({
    address: first + index,
    x: (place % columns) * (panel.width + gap),
    y: Math.floor(place / columns) * (panel.height + gap),
    rotate: turns[Math.floor(random() * turns.length)],
    flip: random() < 0.3,
  }));
}

/** `own` is `[module][row][column][red, green, blue]`, as the modules are sent it. */
export function fromTheFront(modules, panel, own) {
  const sizeOf = ({ rotate }) => (rotate % 180 ? [panel.height, panel.width] : [panel.width, panel.height]);
  const width = Math.max(...modules.map((module) => module.x + sizeOf(module)[0]));
  const height = Math.max(...modules.map((module) => module.y + sizeOf(module)[1]));
  const rgb = new Uint8Array(width * height * 3).fill(60);
  let from = 0;
  for (const { x, y, rotate, flip } of modules)
    for (let row = 0; row < panel.height; row++)
      for (let column = 0; column < panel.width; column++, from += 3) {
        let [across, down, high, wide] = [flip ? panel.width - 1 - column : column, row, panel.height, panel.width];
        for (let turned = 0; turned < rotate; turned += 90)
          [across, down, high, wide] = [high - 1 - down, across, wide, high];
        rgb.set(own.subarray(from, from + 3), ((y + down) * width + x + across) * 3);
      }
  return { width, height, rgb };
}

/** The addresses that were found anywhere but where they hang. Places are relative, so the first sets the origin. */
export function wronglyPlaced(found, modules) {
  const truth = new Map(modules.map((module) => [module.address, module]));
  const origin = truth.get(found[0]?.address);
  return found
    .filter(({ address, x, y, rotate, flip }) => {
      const real = truth.get(address);
      const isThere = real && x - found[0].x === real.x - origin.x && y - found[0].y === real.y - origin.y;
      return !isThere || rotate !== real.rotate || flip !== real.flip;
    })
    .map(({ address }) => address);
}
