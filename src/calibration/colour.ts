import { lightness, luminanceOfLightness, type LinearRgb } from '../simulation/optics/light.js';

/** CIE 1931 X, Y and Z, in any one unit. Y is the luminance. */
export type Xyz = readonly [x: number, y: number, z: number];
export type Lab = readonly [lightness: number, a: number, b: number];

export const eachOfThree = (value: (at: number) => number): [number, number, number] => [value(0), value(1), value(2)];

export function labOf(colour: Xyz, white: Xyz): Lab {
  const [x, y, z] = eachOfThree((at) => lightness(colour[at]! / white[at]!));
  return [y, ((x - y) * 500) / 116, ((y - z) * 200) / 116];
}

/** Near grey, CIEDE2000 counts a* this many times, and is otherwise close to a plain distance in L*a*b*. */
export const A_WEIGHT = 1.5;

/** For a grey at a share of white: how L*, weighted a* and b* change with the logarithms of X, Y and Z. */
export function greyDifferences(share: number): Xyz[] {
  const slope = Math.cbrt(share) / 3;
  const [l, a, b] = [116 * slope, 500 * A_WEIGHT * slope, 200 * slope];
  return [
    [0, l, 0],
    [a, -a, 0],
    [0, b, -b],
  ];
}

const D50: Xyz = [0.9642, 1, 0.8249];

/** Meters give L*a*b* against D50 unless they are told otherwise. */
export function xyzOfLab([l, a, b]: Lab): Xyz {
  const each = [l + (a * 116) / 500, l, l - (b * 116) / 200];
  return eachOfThree((at) => D50[at]! * Math.max(0, luminanceOfLightness(each[at]!)));
}

export function xyzOfChromaticity(luminance: number, x: number, y: number): Xyz {
  return [(luminance * x) / y, luminance, (luminance * Math.max(0, 1 - x - y)) / y];
}

/** With the primaries and white of sRGB. */
export function xyzOfRgb([red, green, blue]: LinearRgb): Xyz {
  return [
    0.4124 * red + 0.3576 * green + 0.1805 * blue,
    0.2126 * red + 0.7152 * green + 0.0722 * blue,
    0.0193 * red + 0.1192 * green + 0.9505 * blue,
  ];
}

const RADIANS = Math.PI / 180;
const cos = (degrees: number): number => Math.cos(degrees * RADIANS);
const sin = (degrees: number): number => Math.sin(degrees * RADIANS);
/** Near 0 for greys and near 1 for strong colours. */
const vividness = (chroma: number): number => Math.sqrt(chroma ** 7 / (chroma ** 7 + 25 ** 7));

/** The difference in L* that CIEDE2000 counts as 1. It is larger towards black and white. */
export function lightnessTolerance(level: number): number {
  const fromMiddle = (level - 50) ** 2;
  return 1 + (0.015 * fromMiddle) / Math.sqrt(20 + fromMiddle);
}

/** The CIEDE2000 difference of two colours. About 1 is the least that an eye notices. */
export function ciede2000(first: Lab, second: Lab): number {
  const stretch = 1.5 - vividness((Math.hypot(first[1], first[2]) + Math.hypot(second[1], second[2])) / 2) / 2;
  const polar = ([, a, b]: Lab): [chroma: number, hue: number] => [
    Math.hypot(a * stretch, b),
    (Math.atan2(b, a * stretch) / RADIANS + 360) % 360,
  ];
  const [[chroma1, hue1], [chroma2, hue2]] = [polar(first), polar(second)];
  const turn = hue2 - hue1 - (Math.abs(hue2 - hue1) > 180 ? 360 * Math.sign(hue2 - hue1) : 0);
  const hue = (hue1 + turn / 2 + 360) % 360;
  const chroma = (chroma1 + chroma2) / 2;
  const byHue = 1 - 0.17 * cos(hue - 30) + 0.24 * cos(2 * hue) + 0.32 * cos(3 * hue + 6) - 0.2 * cos(4 * hue - 63);

  const inLightness = (second[0] - first[0]) / lightnessTolerance((first[0] + second[0]) / 2);
  const inChroma = (chroma2 - chroma1) / (1 + 0.045 * chroma);
  const inHue = (2 * Math.sqrt(chroma1 * chroma2) * sin(turn / 2)) / (1 + 0.015 * chroma * byHue);
  const blueTwist = -2 * vividness(chroma) * sin(60 * Math.exp(-(((hue - 275) / 25) ** 2)));
  return Math.sqrt(inLightness ** 2 + inChroma ** 2 + inHue ** 2 + blueTwist * inChroma * inHue);
}
