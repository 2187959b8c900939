import { eachOfThree, greyDifferences, type Xyz } from '../colour.js';
import { mean } from '../curves.js';
import { covariance, Smoother, type Place } from './smooth.js';

/** How far each layer is open, from 0 at level 0 to 1 at the top level. */
export type Openings = readonly [cyan: number, magenta: number, yellow: number];

export interface Sample {
  readonly openings: Openings;
  readonly light: Xyz;
  /** The readings behind it. By default, one. */
  readonly count?: number;
}

/** The light of a stack at any openings. */
export interface StackLight {
  readonly black: Xyz;
  readonly white: Xyz;
  lightAt(openings: Openings): Xyz;
}

/** The mix of the corners is taken to be wrong by this share of the light. */
const MIX_ERROR = 0.08;
/** How much of that may be a module's own, and not common to the wall. Its readings choose among these. */
const OWN_ERRORS = [MIX_ERROR, 0.025, 0.008];
/** Light under this share of white is lost in a meter's noise. */
export const FLOOR = 0.003;

/** The standard error of a reading, as a share of it. It grows in the dark. */
export const readingError = (noise: number, shareOfWhite: number): number =>
  noise * (1 + (3 * FLOOR) / (shareOfWhite + FLOOR));

/** A corner's three layers, each at 0 or `top`. Bit 0 of its number opens cyan, bit 1 magenta and bit 2 yellow. */
export const cornerAt = (corner: number, top = 1): Openings => eachOfThree((layer) => ((corner >> layer) & 1) * top);

/** Like L*, this gives the dark greys as much room as the light ones. */
const placeOf = (openings: Openings): Place => eachOfThree((at) => (Math.cbrt(openings[at]! + 0.015) - 0.25) / 0.75);

/**
 * The light of a stack at any openings. Oil covers a share of each layer, so the light is a mix of the eight corners,
 * at which each layer is open or closed (Neugebauer's model of print). What the samples show beyond that, such as light
 * that passes the layers twice, is added as a smooth correction.
 */
export class StackModel implements StackLight {
  readonly black: Xyz;
  readonly white: Xyz;
  readonly #corners: readonly Xyz[];
  readonly #places: readonly Place[];
  readonly #smoother: Smoother;
  readonly #weights: readonly (readonly number[])[];

  /**
   * `corners` are numbered as in `cornerAt`, and `noise` is the meter's standard error as a share of a reading.
   * The correction starts from the mean of those of `others`, so that less of it rests on this module's noise.
   */
  constructor(corners: readonly Xyz[], samples: readonly Sample[], noise: number, others: readonly StackModel[] = []) {
    this.#corners = corners;
    const places = (this.#places = samples.map(({ openings }) => placeOf(openings)));
    const mixes = samples.map(({ openings }) => this.#mix(openings));
    const errors = samples.map(
      ({ count = 1 }, index) => readingError(noise, mixes[index]![1] / corners[7]![1]) / Math.sqrt(count),
    );
    const theirs = places.map((place) => others.map((other) => other.#correctionAt(place)));
    const common = [0, 1, 2].map((at) => theirs.map((each) => mean(each.map((gains) => gains[at]!)) || 0));
    const own = [0, 1, 2].map((at) => {
      const floor = FLOOR * corners[7]![at]!;
      return samples.map(
        ({ light }, index) => Math.log((light[at]! + floor) / (mixes[index]![at]! + floor)) - common[at]![index]!,
      );
    });
    const smoothers = (others.length > 0 ? OWN_ERRORS : [MIX_ERROR]).map((size) => new Smoother(places, errors, size));
    const misfits = smoothers.map((each) => mean(own.map((values) => each.misfitOf(values))));
    this.#smoother = smoothers[misfits.indexOf(Math.min(...misfits))] ?? smoothers[0]!;
    this.#weights = own.map((values, at) => {
      const shared = smoothers[0]!.weightsFor(common[at]!);
      return this.#smoother.weightsFor(values).map((weight, index) => weight + shared[index]!);
    });
    this.black = this.lightAt([0, 0, 0]);
    this.white = this.lightAt([1, 1, 1]);
  }

  lightAt(openings: Openings): Xyz {
    const [mix, gains] = [this.#mix(openings), this.#correctionAt(placeOf(openings))];
    return eachOfThree((at) => {
      const floor = FLOOR * this.#corners[7]![at]!;
      return Math.max(0, (mix[at]! + floor) * Math.exp(gains[at]!) - floor);
    });
  }

  /** The standard error of a grey, in CIEDE2000. */
  errorAt(openings: Openings): number {
    const [error, share] = [this.#smoother.errorAt(placeOf(openings)), this.lightAt(openings)[1] / this.white[1]];
    return error * Math.hypot(...greyDifferences(share).flat());
  }

  #correctionAt(place: Place): Xyz {
    const [ofX, ofY, ofZ] = [this.#weights[0]!, this.#weights[1]!, this.#weights[2]!];
    let [x, y, z] = [0, 0, 0];
    for (let index = 0; index < ofX.length; index++) {
      const share = covariance(place, this.#places[index]!);
      x += share * ofX[index]!;
      y += share * ofY[index]!;
      z += share * ofZ[index]!;
    }
    return [x, y, z];
  }

  #mix([cyan, magenta, yellow]: Openings): Xyz {
    const shareOf = (corner: number): number =>
      (corner & 1 ? cyan : 1 - cyan) * (corner & 2 ? magenta : 1 - magenta) * (corner & 4 ? yellow : 1 - yellow);
    return eachOfThree((at) => this.#corners.reduce((sum, light, corner) => sum + light[at]! * shareOf(corner), 0));
  }
}
