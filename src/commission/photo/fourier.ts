/** A Fourier transform of one length, which is a power of two. */
export class Fourier {
  readonly #length: number;
  readonly #cosines: Float64Array;
  readonly #sines: Float64Array;
  /** Where to put each value before `transform`: its index with the bits reversed. */
  readonly slots: Uint16Array;

  constructor(length: number) {
    this.#length = length;
    this.#cosines = Float64Array.from({ length }, (_, at) => Math.cos((2 * Math.PI * at) / length));
    this.#sines = Float64Array.from({ length }, (_, at) => -Math.sin((2 * Math.PI * at) / length));
    this.slots = new Uint16Array(length);
    for (let at = 1; at < length; at++) this.slots[at] = (this.slots[at >> 1]! >> 1) + (at & 1) * (length >> 1);
  }

  /** Transforms, in place, the values that start at `first` and are `stride` apart. */
  transform(real: Float64Array, imaginary: Float64Array, first: number, stride: number): void {
    const length = this.#length;
    for (let half = 1, angleStep = length >> 1; half < length; half *= 2, angleStep >>= 1)
      for (let offset = 0; offset < half; offset++) {
        const cosine = this.#cosines[offset * angleStep]!;
        const sine = this.#sines[offset * angleStep]!;
        for (let index = offset; index < length; index += 2 * half) {
          const even = first + index * stride;
          const odd = even + half * stride;
          const turnedReal = real[odd]! * cosine - imaginary[odd]! * sine;
          const turnedImaginary = real[odd]! * sine + imaginary[odd]! * cosine;
          real[odd] = real[even]! - turnedReal;
          imaginary[odd] = imaginary[even]! - turnedImaginary;
          real[even]! += turnedReal;
          imaginary[even]! += turnedImaginary;
        }
      }
  }
}
