export const withinUnit = (value: number): number => Math.min(1, Math.max(0, value));

/** CIE L* of a luminance, with white at 1. */
export function lightness(luminance: number): number {
  return luminance > 216 / 24_389 ? 116 * Math.cbrt(luminance) - 16 : (luminance * 24_389) / 27;
}

export function luminanceOfLightness(value: number): number {
  return value > 8 ? ((value + 16) / 116) ** 3 : (value * 27) / 24_389;
}

/** The sRGB value, from 0 to 1, of linear light from 0 to 1. */
export function srgb(linear: number): number {
  return linear > 0.003_130_8 ? 1.055 * linear ** (1 / 2.4) - 0.055 : 12.92 * linear;
}

/** Linear red, green and blue, with the panel's white at 1. */
export type LinearRgb = readonly [red: number, green: number, blue: number];

export function luminanceOf([red, green, blue]: LinearRgb): number {
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
