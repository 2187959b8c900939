// AssemblyScript: what ../module-colour.ts and ../dither.ts do to three layers of whole bytes, with the same results.
// The caller lays out the memory. `count` is a module's levels, and `flip` is 255 where 0 is full light.

const FULL: f64 = 65535;
/** An entry of the axes: how far a value lies into its cell of the cube, and then that cell's offset. */
const AXIS_ENTRY: usize = 16;
const AXIS: usize = 256 * AXIS_ENTRY;
const POINT: usize = 12;
/** See ../kernel-cube.ts for these two tables, which follow the axes. */
const LANES: usize = 3 * AXIS;
const PATHS: usize = 6 * AXIS;

/** Puts a module's values in the order of its levels. `slots` has each pixel's first. */
export function gather(
  values: usize,
  slots: usize,
  red: usize,
  green: usize,
  blue: usize,
  out: usize,
  count: usize,
): void {
  for (const end = out + count; out < end; out += 3, slots += 4) {
    const pixel = values + load<u32>(slots);
    store<u8>(out, load<u8>(pixel + red));
    store<u8>(out, load<u8>(pixel + green), 1);
    store<u8>(out, load<u8>(pixel + blue), 2);
  }
}

function lookUpPixel(values: usize, flip: u32, table: usize, out: usize): void {
  store<u8>(out, load<u8>(table + (load<u8>(values) ^ flip)));
  store<u8>(out, load<u8>(table + (load<u8>(values, 1) ^ flip), 256), 1);
  store<u8>(out, load<u8>(table + (load<u8>(values, 2) ^ flip), 512), 2);
}

/** Copies new levels over a module's own. True if any changed. */
function replace(from: usize, levels: usize, count: usize): bool {
  let difference = i32x4.splat(0);
  let rest: u32 = 0;
  let at: usize = 0;
  for (; at + 16 <= count; at += 16) {
    const next = v128.load(from + at);
    difference = v128.or(difference, v128.xor(next, v128.load(levels + at)));
    v128.store(levels + at, next);
  }
  for (; at < count; at++) {
    rest |= load<u8>(from + at) ^ load<u8>(levels + at);
    store<u8>(levels + at, load<u8>(from + at));
  }
  return rest != 0 || v128.any_true(difference);
}

/** Sets a module's levels through a table of 256 bytes for each layer. True if any changed. */
export function lookUp(values: usize, flip: u32, table: usize, scratch: usize, levels: usize, count: usize): bool {
  let at: usize = 0;
  for (; at + 6 <= count; at += 6) {
    inline.always(lookUpPixel(values + at, flip, table, scratch + at));
    inline.always(lookUpPixel(values + at + 3, flip, table, scratch + at + 3));
  }
  if (at < count) lookUpPixel(values + at, flip, table, scratch + at);
  return replace(scratch, levels, count);
}

/** Sets the dither's targets through a table of 256 words for each layer. */
export function aim(values: usize, flip: u32, table: usize, targets: usize, count: usize): void {
  for (const end = values + count; values < end; values += 3, targets += 12) {
    store<u32>(targets, load<u32>(table + 4 * (load<u8>(values) ^ flip)));
    store<u32>(targets, load<u32>(table + 4 * (load<u8>(values, 1) ^ flip), 1024), 4);
    store<u32>(targets, load<u32>(table + 4 * (load<u8>(values, 2) ^ flip), 2048), 8);
  }
}

/** Turns one layer's 16-bit values into targets, between the words of a LUT whose last is repeated after it. */
export function interpolate(targets: usize, lut: usize, last: u32, count: usize): void {
  for (const end = targets + 4 * count; targets < end; targets += 12) {
    const position = <f64>(load<i32>(targets) * <i32>last) / FULL;
    const below = floor(position);
    const entry = lut + 4 * <usize>(<i32>below);
    const low = <f64>load<i32>(entry);
    const level = low + (<f64>load<i32>(entry, 4) - low) * (position - below);
    store<u32>(targets, <i32>(level * 65536 + 0.5));
  }
}

/** One step of the dither. Its targets are followed by what was carried in, and what is carried out. True if a level changed. */
export function dither(targets: usize, advances: bool, scratch: usize, levels: usize, count: usize): bool {
  const carriedIn = targets + 4 * count;
  const carriedOut = carriedIn + 2 * count;
  const carried = advances ? carriedOut : carriedIn;
  let at: usize = 0;
  for (; at + 8 <= count; at += 8) {
    const carry = v128.load(carried + 2 * at);
    const low = i32x4.add(v128.load(targets + 4 * at), i32x4.extend_low_i16x8_u(carry));
    const high = i32x4.add(v128.load(targets + 4 * at, 16), i32x4.extend_high_i16x8_u(carry));
    const wholes = i16x8.narrow_i32x4_u(i32x4.shr_u(low, 16), i32x4.shr_u(high, 16));
    const fraction = i32x4.splat(0xffff);
    v128.store(carriedIn + 2 * at, carry);
    v128.store(carriedOut + 2 * at, i16x8.narrow_i32x4_u(v128.and(low, fraction), v128.and(high, fraction)));
    store<i64>(scratch + at, i64x2.extract_lane(i8x16.narrow_i16x8_u(wholes, wholes), 0));
  }
  for (; at < count; at++) {
    const carry = load<u16>(carried + 2 * at);
    const sum = load<u32>(targets + 4 * at) + carry;
    store<u16>(carriedIn + 2 * at, carry);
    store<u16>(carriedOut + 2 * at, sum);
    store<u8>(scratch + at, sum >> 16);
  }
  return replace(scratch, levels, count);
}

function either(mask: usize, ifSet: usize, ifClear: usize): usize {
  return ifClear ^ ((ifSet ^ ifClear) & mask);
}

function weighted(point: usize, weight: v128): v128 {
  return f64x2.mul(weight, f64x2.promote_low_f32x4(v128.load64_zero(point)));
}

/** Two components of a colour in the cube, as 16-bit values in the low words. */
function mixed(first: usize, second: usize, third: usize, last: usize, w1: v128, w2: v128, w3: v128, w4: v128): v128 {
  let share = f64x2.add(inline.always(weighted(first, w1)), inline.always(weighted(second, w2)));
  share = f64x2.add(share, inline.always(weighted(third, w3)));
  share = f64x2.add(share, inline.always(weighted(last, w4)));
  share = f64x2.pmin(f64x2.pmax(share, f64x2.splat(0)), f64x2.splat(1));
  const value = f64x2.floor(f64x2.add(f64x2.mul(share, f64x2.splat(FULL)), f64x2.splat(0.5)));
  // Adding 2^52 leaves a whole number in the low word, at less cost than a conversion.
  return f64x2.add(value, f64x2.splat(4503599627370496));
}

/** Passes a module's values through a cube of `size` points a side, as ../cube.ts does, and writes a word for each. */
export function cube(values: usize, flip: u32, axes: usize, size: usize, out: usize, count: usize): void {
  const greenStep = POINT * size;
  const blueStep = greenStep * size;
  for (const end = values + count; values < end; values += 3, out += 12) {
    const red = axes + AXIS_ENTRY * (load<u8>(values) ^ flip);
    const green = axes + AXIS + AXIS_ENTRY * (load<u8>(values, 1) ^ flip);
    const blue = axes + 2 * AXIS + AXIS_ENTRY * (load<u8>(values, 2) ^ flip);
    const r = v128.load64_splat(red);
    const g = v128.load64_splat(green);
    const b = v128.load64_splat(blue);
    // The bits of fractions that are not negative are in the order of the fractions.
    // Each choice is a mask, because branches on picture data cannot be predicted.
    const redOverGreen = <usize>(load<i64>(red) < load<i64>(green)) - 1;
    const greenOverBlue = <usize>(load<i64>(green) < load<i64>(blue)) - 1;
    const redOverBlue = <usize>(load<i64>(red) < load<i64>(blue)) - 1;
    const first: usize = load<u32>(red, 8) + load<u32>(green, 8) + load<u32>(blue, 8);
    const last = first + POINT + greenStep + blueStep;
    const second =
      first + either(redOverGreen, either(redOverBlue, POINT, blueStep), either(greenOverBlue, greenStep, blueStep));
    const third =
      last - either(greenOverBlue, either(redOverBlue, blueStep, POINT), either(redOverGreen, greenStep, POINT));
    const largest = f64x2.pmax(f64x2.pmax(r, g), b);
    const smallest = f64x2.pmin(f64x2.pmin(r, g), b);
    const middle = f64x2.sub(f64x2.sub(f64x2.add(f64x2.add(r, g), b), largest), smallest);
    const w1 = f64x2.sub(f64x2.splat(1), largest);
    const w2 = f64x2.sub(largest, middle);
    const w3 = f64x2.sub(middle, smallest);
    const redGreen = inline.always(mixed(first, second, third, last, w1, w2, w3, smallest));
    const greenBlue = inline.always(mixed(first + 4, second + 4, third + 4, last + 4, w1, w2, w3, smallest));
    store<u32>(out, i32x4.extract_lane(redGreen, 0));
    store<u32>(out, i32x4.extract_lane(redGreen, 2), 4);
    store<u32>(out, i32x4.extract_lane(greenBlue, 2), 8);
  }
}

/** What `cube` works out, from 0 to 1 and in single precision, for all three components at once. */
function estimatePixel(values: usize, flips: u32, axes: usize, out: usize): void {
  const pixel = load<u32>(values) ^ flips;
  const place = i32x4.add(
    i32x4.add(v128.load(axes + ((pixel << 4) & 0xff0), LANES), v128.load(axes + ((pixel >> 4) & 0xff0), LANES + AXIS)),
    v128.load(axes + ((pixel >> 12) & 0xff0), LANES + 2 * AXIS),
  );
  const path = axes + 32 * <usize>i32x4.bitmask(i32x4.lt_s(place, v128.shuffle<i32>(place, place, 1, 2, 0, 3)));
  const sorted = i8x16.swizzle(place, v128.load(path, PATHS));
  const first: usize = i32x4.extract_lane(place, 3);
  const darkest = v128.load(first);
  const second = v128.load(first + load<u32>(path, PATHS + 16));
  const third = v128.load(first + load<u32>(path, PATHS + 20));
  const lightest = v128.load(first + load<u32>(path, PATHS + 24));
  const firstStep = f32x4.mul(v128.shuffle<f32>(sorted, sorted, 0, 0, 0, 0), f32x4.sub(second, darkest));
  const secondStep = f32x4.mul(v128.shuffle<f32>(sorted, sorted, 1, 1, 1, 1), f32x4.sub(third, second));
  const thirdStep = f32x4.mul(v128.shuffle<f32>(sorted, sorted, 2, 2, 2, 2), f32x4.sub(lightest, third));
  v128.store(out, f32x4.add(f32x4.add(darkest, firstStep), f32x4.add(secondStep, thirdStep)));
}

/** Adding 2^23 leaves the nearest whole number in the low bits. */
function nearest(value: v128): v128 {
  const rounder = f32x4.splat(8388608);
  return i32x4.sub(f32x4.add(f32x4.pmax(value, f32x4.splat(0)), rounder), rounder);
}

/** The nearest bytes to 16 estimates, once `shift` is added to each. */
function nearestBytes(estimates: usize, shift: v128): v128 {
  const top = f32x4.splat(255);
  const a = inline.always(nearest(f32x4.add(f32x4.mul(v128.load(estimates), top), shift)));
  const b = inline.always(nearest(f32x4.add(f32x4.mul(v128.load(estimates, 16), top), shift)));
  const c = inline.always(nearest(f32x4.add(f32x4.mul(v128.load(estimates, 32), top), shift)));
  const d = inline.always(nearest(f32x4.add(f32x4.mul(v128.load(estimates, 48), top), shift)));
  return i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

/**
 * The nearest bytes to what `cube` gives. It estimates them, and asks `cube` only for a value that is within `doubt`
 * of half-way between two bytes. `words` is room for a word each. Both it and `out` need room for 16 values more.
 */
export function cubeBytes(
  values: usize,
  flip: u32,
  axes: usize,
  size: usize,
  doubt: f32,
  words: usize,
  out: usize,
  count: usize,
): void {
  const flips = flip * 0x010101;
  for (let from = values, to = words, end = values + count; from < end; from += 6, to += 24) {
    inline.always(estimatePixel(from, flips, axes, to));
    inline.always(estimatePixel(from + 3, flips, axes, to + 12));
  }
  // The list takes the place of estimates that have been read.
  let listEnd = words;
  for (let at: usize = 0; at < count; at += 16) {
    const least = inline.always(nearestBytes(words + 4 * at, f32x4.splat(-doubt)));
    const most = inline.always(nearestBytes(words + 4 * at, f32x4.splat(doubt)));
    v128.store(out + at, least);
    store<u16>(listEnd, i8x16.bitmask(i8x16.ne(least, most)));
    listEnd += 2;
  }
  for (let list = words, first: usize = 0; list < listEnd; list += 8, first += 64) {
    for (let doubtful = load<u64>(list); doubtful != 0; doubtful &= doubtful - 1) {
      const at = first + <usize>ctz(doubtful);
      if (at >= count) return;
      const component = at % 3;
      cube(values + at - component, flip, axes, size, listEnd, 3);
      store<u8>(out + at, (load<u32>(listEnd + 4 * component) * 255 + 32895) >> 16);
    }
  }
}
