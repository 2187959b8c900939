import { calibrate } from '../../src/calibration/calibrate.js';
import { ciede2000 } from '../../src/calibration/colour.js';
import { Procedure } from '../../src/commission/measure/procedure.js';
import { ReadingsFile } from '../../src/commission/measure/readings-file.js';
import { average, CMY, meter, range } from './made-up.js';
import { bell, greysOf, lab, noisy, OILS, WAVELENGTHS, xyzOf } from './stacks.js';

/**
 * The X, Y and Z of a made-up module, worked out by wavelength. Its oil follows the RMS volts from a threshold of its
 * own, with a bend that is no power law, and its dyes, its paper and the tint of its black are its own too.
 */
export function unequalModule(seed, oil = 'twice') {
  const draw = meter(seed * 104_729 + 7, 1);
  draw(1);
  const between = (least, most) => least + ((most - least) * draw(1)) / 2;
  const layers = [635, 540, 440].map((peak) => {
    const [threshold, power, bend] = [between(8, 12), between(1.8, 2.6), between(-0.04, 0.04)];
    const [strength, stray] = [between(3, 3.8), between(0.02, 0.06)];
    const opening = (level) => {
      const along = Math.max(0, (26 * Math.sqrt(level / 255) - threshold) / (26 - threshold));
      return (along + bend * Math.sin(Math.PI * along) ** 2) ** power;
    };
    return { opening, densities: bell(peak + between(-5, 5), 42).map((own) => strength * (own + stray)) };
  });
  const [white, slant, glare, tint] = [
    between(85, 100),
    between(-0.06, 0.06),
    between(0.006, 0.014),
    between(-0.5, 0.5),
  ];
  return (levels) => {
    const closed = layers.map(({ opening }, layer) => 1 - opening(levels[layer]));
    return xyzOf(
      WAVELENGTHS.map((nm, at) => {
        const passed = layers.reduce((all, { densities }, layer) => all * OILS[oil](closed[layer], densities[at]), 1);
        return white * (glare * (1 + (tint * (nm - 550)) / 150) + passed * (1 + (slant * (nm - 550)) / 150));
      }),
    );
  };
}

/** The largest difference between two of the modules under these LUTs, in each grey. */
export function trueSeams(modules, luts) {
  const greys = modules.map((lightAt, at) => greysOf(luts[at], lightAt));
  const white = range(3).map((at) => average(greys.map((each) => each.at(-1)[at])));
  return greys[0].map((_, grey) => {
    const colours = greys.map((each) => lab(each[grey], white));
    return Math.max(...colours.map((a, at) => Math.max(0, ...colours.slice(at).map((b) => ciede2000(a, b)))));
  });
}

/** Measures the modules as `measure --modules` does, with no board and no file, and calibrates them. */
export async function calibratedWall(modules, { seed = 1, isQuick = false, read = noisy(seed), panel = CMY } = {}) {
  const file = new ReadingsFile('-', panel, 0, { isModelled: false });
  const counts = [];
  for (const [address, lightAt] of modules.entries()) {
    file.turnTo(address);
    const take = async (levels) => read(lightAt(levels));
    await new Procedure({ panel, file, levelCount: 52, isQuick, take, tell: () => {} }).run();
    counts.push(file.readings.length);
  }
  const result = calibrate(panel, [...file.others, ...file.readings]);
  return { result, counts, luts: result.modules.map(({ correction }) => correction.luts) };
}
