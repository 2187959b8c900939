import { ciede2000 } from '../../src/calibration/colour.js';
import { Procedure } from '../../src/commission/measure/procedure.js';
import { ReadingsFile } from '../../src/commission/measure/readings-file.js';
import { average, lStar, madeUpPanel, meter, range } from './made-up.js';

export const WAVELENGTHS = range(16, 20).map((step) => 400 + step);
export const bell = (centre, width) => WAVELENGTHS.map((nm) => Math.exp(-(((nm - centre) / width) ** 2) / 2));
/** Rough likenesses of the eye's three curves. */
const EYE = [
  bell(598, 34).map((x, at) => 1.06 * x + 0.36 * bell(445, 20)[at]),
  bell(556, 44),
  bell(450, 23).map((z) => 1.8 * z),
];

export const xyzOf = (spectrum) =>
  EYE.map((curve) => spectrum.reduce((sum, light, at) => sum + light * curve[at], 0) / 5.5);

/** How a layer's absorption follows its oil. The product's own model is only the first. */
export const OILS = {
  area: (closed, density) => 1 - closed * (1 - Math.exp(-density)),
  twice: (closed, density) => (1 - closed * (1 - Math.exp(-density / 2))) ** 2,
  thickness: (closed, density) => (1 - closed * 0.96) ** (density / 3.2),
};

/** The X, Y and Z of a made-up tile at three levels. Each dye also absorbs some of the others' colours. */
export function madeUpStack(seed, oil = 'area') {
  const draw = meter(seed * 7919 + 13, 1);
  draw(1);
  const between = (least, most) => least + ((most - least) * draw(1)) / 2;
  const layers = [640, 540, 435].map((peak, layer) => ({
    opening: madeUpPanel({ shape: ['square', 'smoothstep', 'straight'][layer], opens: between(25, 60), dark: 0 }),
    densities: ((strength, stray) => bell(peak, 40).map((own) => strength * (own + stray)))(
      between(3, 3.5),
      between(0.02, 0.07),
    ),
  }));
  const [white, slant, glare] = [between(85, 100), between(-0.06, 0.06), between(0.003, 0.008)];
  return (levels) => {
    const spectrum = WAVELENGTHS.map((nm, at) => {
      const passed = layers.reduce(
        (all, { opening, densities }, layer) => all * OILS[oil](1 - opening(levels[layer]), densities[at]),
        1,
      );
      return white * (glare + passed * (1 + (slant * (nm - 550)) / 150));
    });
    return xyzOf(spectrum);
  };
}

/** A meter that is wrong by up to 0.5% of each value, and by up to 0.01% of white besides. */
export function noisy(seed) {
  const [share, floor] = [meter(seed), meter(seed + 1, 0.01)];
  return (colour) => colour.map((value) => share(value) + floor(1) - 1);
}

export function lab(colour, white) {
  const [x, y, z] = colour.map((value, at) => (lStar(value / white[at]) + 16) / 116);
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

/** From `greys[tile][grey]` as X, Y, Z: the worst tile's mean errors, and the mean of the worst difference of two tiles. */
export function judgeWall(greys) {
  const white = range(3).map((at) => average(greys.map((tile) => tile.at(-1)[at])));
  const colours = greys.map((tile) => tile.map((colour) => lab(colour, white)));
  const black = Math.max(...colours.map((tile) => tile[0][0]));
  const worstTile = (errorOf) => Math.max(...colours.map((tile) => average(tile.map(errorOf).slice(1))));
  const seams = colours[0].map((_, grey) =>
    Math.max(...colours.flatMap((a) => colours.map((b) => ciede2000(a[grey], b[grey])))),
  );
  return {
    tint: worstTile((colour) => ciede2000(colour, [colour[0], 0, 0])),
    unevenness: worstTile(([l], grey, { length }) => Math.abs(l - black - ((100 - black) * grey) / (length - 1))),
    mismatch: average(seams.slice(1)),
  };
}

/** The readings that `measure` takes of one module, with no board and no file. */
export async function measured(panel, address, lightAt, levelCount = 52) {
  const file = new ReadingsFile('-', panel, address, { isModelled: false });
  await new Procedure({ panel, file, levelCount, take: async (levels) => lightAt(levels), tell: () => {} }).run();
  return file.readings;
}

export const greysOf = (luts, lightAt) => luts[0].map((_, grey) => lightAt(luts.map((lut) => lut[grey])));
