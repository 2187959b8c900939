// What is in front of the made-up camera: the wall, the things around it, and the light on them.
import type { Picture } from '../../common/picture.js';

export interface Lighting {
  /** The wall's white over its black. */
  readonly contrast: number;
  /** The share of the light that a shadow takes from part of the wall. */
  readonly shadow: number;
  /** The brightest of a lamp's reflection, with the wall's white as 1. From about 1 it burns out. */
  readonly glare: number;
  /** How many boxes, some striped or chequered, are around the wall. */
  readonly clutter: number;
}

/** The room is drawn once, in a square of this many points that is this many times the wall's longer side. */
const [ROOM_POINTS, ROOM_SIDES] = [768, 3];
/** The share of a pixel's width that is the darker line between it and the next. */
const PIXEL_WALL = 0.08;

const toLinear = (value: number): number => (value / 255) ** 2.2;

function drawRoom(clutter: number, random: () => number): Float32Array {
  const room = new Float32Array(ROOM_POINTS ** 2).fill(0.3);
  const upTo = (most: number): number => Math.floor(random() * most);
  for (let box = 0; box < clutter; box++) {
    const [left, top, width, height] = [upTo(ROOM_POINTS), upTo(ROOM_POINTS), 8 + upTo(90), 8 + upTo(90)];
    const shades = [random(), random()];
    const [stripeX, stripeY] = [width, height].map((side) => (random() < 0.4 ? 3 + upTo(8) : side));
    for (let y = 0; y < height && top + y < ROOM_POINTS; y++)
      for (let x = 0; x < width && left + x < ROOM_POINTS; x++)
        room[(top + y) * ROOM_POINTS + left + x] = shades[(Math.floor(x / stripeX!) + Math.floor(y / stripeY!)) % 2]!;
  }
  return room;
}

/** Places are in the wall's pixels from its middle, and light is linear. */
export interface Scene {
  reflectance(x: number, y: number): number;
  /** The light that leaves a surface of this reflectance there. */
  lit(x: number, y: number, reflectance: number): number;
}

export function makeScene({ width, height, rgb }: Picture, lighting: Lighting, random: () => number): Scene {
  const black = 1 / lighting.contrast;
  const wall = Float32Array.from({ length: width * height }, (_, at) => {
    const light = 0.21 * toLinear(rgb[at * 3]!) + 0.72 * toLinear(rgb[at * 3 + 1]!) + 0.07 * toLinear(rgb[at * 3 + 2]!);
    return black + (1 - black) * light;
  });
  const room = drawRoom(lighting.clutter, random);
  const side = Math.max(width, height);
  const inRoom = (place: number): number =>
    Math.max(0, Math.min(ROOM_POINTS - 1, Math.floor((place / (side * ROOM_SIDES) + 0.5) * ROOM_POINTS)));
  const onWall = (length: number): number => (random() - 0.5) * 0.7 * length;
  const [glareX, glareY, glareArea] = [onWall(width), onWall(height), 0.012 * width * height];
  const [shadowX, shadowY, shadowAngle] = [onWall(width), onWall(height), random() * 2 * Math.PI];
  const [intoShadowX, intoShadowY] = [Math.cos(shadowAngle) / (0.04 * side), Math.sin(shadowAngle) / (0.04 * side)];
  return {
    reflectance(x, y) {
      const column = x + width / 2;
      const row = y + height / 2;
      if (!(column >= 0 && row >= 0 && column < width && row < height))
        return room[inRoom(y) * ROOM_POINTS + inRoom(x)]!;
      const fromMiddle = Math.max(Math.abs(column - (column | 0) - 0.5), Math.abs(row - (row | 0) - 0.5));
      return wall[(row | 0) * width + (column | 0)]! * (fromMiddle > (1 - PIXEL_WALL) / 2 ? 0.7 : 1);
    },
    lit(x, y, reflectance) {
      const depth = Math.max(0, Math.min(1, 0.5 + (x - shadowX) * intoShadowX + (y - shadowY) * intoShadowY));
      const fromGlare = ((x - glareX) ** 2 + (y - glareY) ** 2) / glareArea;
      return reflectance * (1 - lighting.shadow * depth) + (fromGlare < 9 ? lighting.glare * Math.exp(-fromGlare) : 0);
    },
  };
}
