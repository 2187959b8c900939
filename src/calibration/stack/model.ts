import { eachOfThree, type Xyz } from '../colour.js';
import { covariance, smoothingWeights, type Place } from './smooth.js';

/** How far each layer is open, from 0 at level 0 to 1 at the top level. */
export type Openings = readonly [cyan: number, magenta: number, yellow: number];

export interface Sample {
  readonly openings: Openings;
  readonly light: Xyz;
  /** The readings behind it. By default, one. */
  readonly count?: number;
}

/** A meter is taken to be wrong by this share of a reading, and the mix of the corners by the second. */
const METER_ERROR = 0.007;
const MIX_ERROR = 0.08;
/** Light under this share of white is lost in a meter's noise. */
const FLOOR = 0.003;

/** A corner's three layers, each at 0 or `top`. Bit 0 of its number opens cyan, bit 1 magenta and bit 2 yellow. */
export const cornerAt = (corner: number, top = 1): Openings => eachOfThree((layer) => ((corner >> layer) & 1) * top);

/** Like L*, this gives the dark greys as much room as the light ones. */
const placeOf = (openings: Openings): Place => eachOfThree((at) => (Math.cbrt(openings[at]! + 0.015) - 0.25) / 0.75);

/**
 * The light of a stack at any openings. Oil covers a share of each layer, so the light is a mix of the eight corners,
 * at which each layer is open or closed (Neugebauer's model of print). What the samples show beyond that, such as light
 * that passes the layers twice, is added as a smooth correction.
 */
export class StackModel {
  readonly black: Xyz;
  readonly white: Xyz;
  readonly #corners: readonly Xyz[];
  readonly #places: readonly Place[];
  readonly #weights: readonly (readonly number[])[];

  /** `corners` are numbered as in `cornerAt`. */
  constructor(corners: readonly Xyz[], samples: readonly Sample[]) {
    this.#corners = corners;
    this.#places = samples.map(({ openings }) => placeOf(openings));
    const mixes = samples.map(({ openings }) => this.#mix(openings));
    this.#weights = [0, 1, 2].map((at) => {
      const floor = FLOOR * corners[7]![at]!;
      const misses = samples.map(({ light }, index) => Math.log((light[at]! + floor) / (mixes[index]![at]! + floor)));
      const uncertainties = mixes.map(
        (mix, index) =>
          (METER_ERROR * (1 + (10 * floor) / (mix[at]! + floor))) / MIX_ERROR / Math.sqrt(samples[index]!.count ?? 1),
      );
      return smoothingWeights(this.#places, misses, uncertainties);
    });
    this.black = this.lightAt([0, 0, 0]);
    this.white = this.lightAt([1, 1, 1]);
  }

  lightAt(openings: Openings): Xyz {
    const [mix, place] = [this.#mix(openings), placeOf(openings)];
    const [ofX, ofY, ofZ] = [this.#weights[0]!, this.#weights[1]!, this.#weights[2]!];
    let [x, y, z] = [0, 0, 0];
    for (let index = 0; index < ofX.length; index++) {
      const share = covariance(place, this.#places[index]!);
      x += share * ofX[index]!;
      y += share * ofY[index]!;
      z += share * ofZ[index]!;
    }
    const gains = [x, y, z];
    return eachOfThree((at) => {
      const floor = FLOOR * this.#corners[7]![at]!;
      return Math.max(0, (mix[at]! + floor) * Math.exp(gains[at]!) - floor);
    });
  }

  #mix([cyan, magenta, yellow]: Openings): Xyz {
    const shareOf = (corner: number): number =>
      (corner & 1 ? cyan : 1 - cyan) * (corner & 2 ? magenta : 1 - magenta) * (corner & 4 ? yellow : 1 - yellow);
    return eachOfThree((at) => this.#corners.reduce((sum, light, corner) => sum + light[at]! * shareOf(corner), 0));
  }
}
