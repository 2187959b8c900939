// A made-up photo of a wall, in grey, for rehearsals and tests. It knows nothing of codes, or of how they are read.
import { blankPicture, type Picture } from '../../common/picture.js';
import { makeScene, type Lighting, type Scene } from './scene.js';

export interface Shot extends Lighting {
  readonly width: number;
  readonly height: number;
  /** The share of the photo's width or height that the wall would take if it were square on. */
  readonly fill: number;
  /** Degrees that the camera is to the side of the wall, below it, and turned about its lens. */
  readonly yaw: number;
  readonly tilt: number;
  readonly roll: number;
  /** The share by which the lens draws in the photo's corners. */
  readonly barrel: number;
  /** Standard deviations: in the photo's pixels, and in its greys. */
  readonly blur: number;
  readonly noise: number;
  readonly seed: number;
}

/** A hand-held photo in an ordinary room. */
export const ORDINARY_SHOT: Omit<Shot, 'width' | 'height'> = {
  ...{ fill: 0.75, yaw: 20, tilt: 5, roll: 2, barrel: 0.03, blur: 0.8, noise: 2.5, seed: 1 },
  ...{ contrast: 5, shadow: 0.5, glare: 0.3, clutter: 120 },
};

/** In shares of the photo's longer side, as in a phone's main camera. */
const FOCAL_LENGTH = 0.8;
/** The wall's white, as a share of the most light that the camera can record. */
const EXPOSURE = 0.75;
const TONE_STEPS = 4096;

function seeded(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

type Vector = readonly [x: number, y: number, z: number];

/** A direction as the camera has it, in the wall's own axes. */
function towardsWall([x, y, z]: Vector, { yaw, tilt, roll }: Shot): Vector {
  const turn = (a: number, b: number, degrees: number): [number, number] => {
    const [cosine, sine] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
    return [a * cosine - b * sine, a * sine + b * cosine];
  };
  const [rolledX, rolledY] = turn(x, y, roll);
  const [wallY, tiltedZ] = turn(rolledY, z, tilt);
  const [wallX, wallZ] = turn(rolledX, tiltedZ, yaw);
  return [wallX, wallY, wallZ];
}

/** The light on each pixel, from four rays through it. */
function expose(scene: Scene, wall: Picture, shot: Shot): Float32Array {
  const { width, height, barrel } = shot;
  const focal = FOCAL_LENGTH * Math.max(width, height);
  const distance = focal / (shot.fill * Math.min(width / wall.width, height / wall.height));
  const right = towardsWall([1, 0, 0], shot);
  const down = towardsWall([0, 1, 0], shot);
  const ahead = towardsWall([0, 0, 1], shot);
  const corner = (width ** 2 + height ** 2) / 4;
  const light = new Float32Array(width * height);
  for (let at = 0; at < light.length; at++) {
    let reflectance = 0;
    let x = 0;
    let y = 0;
    for (let ray = 0; ray < 4; ray++) {
      // No two rays share a row or a column, so that upright edges are smooth too.
      const column = (at % width) + (ray + 0.5) / 4 - width / 2;
      const row = Math.floor(at / width) + (((0x2031 >> (4 * ray)) & 3) + 0.5) / 4 - height / 2;
      const spread = (1 + (barrel * (column * column + row * row)) / corner) / focal;
      const reach = (distance * ahead[2]) / Math.max(1e-6, ahead[2] + spread * (column * right[2] + row * down[2]));
      x = reach * (ahead[0] + spread * (column * right[0] + row * down[0])) - distance * ahead[0];
      y = reach * (ahead[1] + spread * (column * right[1] + row * down[1])) - distance * ahead[1];
      reflectance += scene.reflectance(x, y) / 4;
    }
    light[at] = scene.lit(x, y, reflectance);
  }
  return light;
}

/** Blurs each row, and gives the rows as columns. */
function blurredRows(light: Float32Array, width: number, blur: number): Float32Array {
  const reach = Math.ceil(3 * blur);
  const bell = Float32Array.from({ length: 2 * reach + 1 }, (_, at) => Math.exp(-(((at - reach) / blur) ** 2) / 2));
  const total = bell.reduce((sum, weight) => sum + weight);
  const height = light.length / width;
  const result = new Float32Array(light.length);
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) {
      let sum = 0;
      for (let at = 0; at < bell.length; at++)
        sum += bell[at]! * light[y * width + Math.max(0, Math.min(width - 1, x + at - reach))]!;
      result[x * height + y] = sum / total;
    }
  return result;
}

/** `wall` is the wall from the front, a pixel for a pixel. */
export function photograph(wall: Picture, shot: Shot): Picture {
  const { width, height, blur, noise } = shot;
  const random = seeded(shot.seed);
  const sharp = expose(makeScene(wall, shot, random), wall, shot);
  const light = blur > 0 ? blurredRows(blurredRows(sharp, width, blur), height, blur) : sharp;
  const tones = Float32Array.from({ length: TONE_STEPS + 1 }, (_, at) => 255 * (at / TONE_STEPS) ** (1 / 2.2));
  const photo = blankPicture(width, height);
  for (let at = 0; at < light.length; at++) {
    const tone = tones[Math.min(TONE_STEPS, Math.round(light[at]! * EXPOSURE * TONE_STEPS))]!;
    const grey = Math.max(0, Math.min(255, Math.round(tone + (random() - random()) * Math.sqrt(6) * noise)));
    photo.rgb[at * 3] = photo.rgb[at * 3 + 1] = photo.rgb[at * 3 + 2] = grey;
  }
  return photo;
}
