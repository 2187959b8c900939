import { CODE_CELLS, codeOf, turnedCode, TURNS, type Turn } from '../../wall/codes.js';

const QUARTERS = 4;
const QUARTER_CELLS = CODE_CELLS / QUARTERS;
const NONE = -1;

export interface Match {
  readonly address: number;
  readonly turn: Turn;
  /** How many cells are not as that code has them. */
  readonly wrong: number;
}

function countBits(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** Packs the cells whose values are over 0 as bits, two rows to a number. */
function pack(cells: ArrayLike<number>, into: Uint16Array, at: number): void {
  for (let quarter = 0; quarter < QUARTERS; quarter++) {
    let bits = 0;
    for (let bit = 0; bit < QUARTER_CELLS; bit++) bits |= Number(cells[quarter * QUARTER_CELLS + bit]! > 0) << bit;
    into[at + quarter] = bits;
  }
}

/** The codes of a wall's modules, in every turn. Each is filed under its four quarters, so any whole one finds it. */
export class CodeBook {
  readonly #addresses: readonly number[];
  readonly #quarters: Uint16Array;
  /** For each quarter's place and bits, the last of `#quarters` that is the same; and for each of those, the one before. */
  readonly #last = new Int32Array(QUARTERS << QUARTER_CELLS).fill(NONE);
  readonly #earlier: Int32Array;
  readonly #seen = new Uint16Array(QUARTERS);

  constructor(addresses: readonly number[]) {
    this.#addresses = addresses;
    this.#quarters = new Uint16Array(addresses.length * TURNS.length * QUARTERS);
    this.#earlier = new Int32Array(this.#quarters.length);
    for (const [index, address] of addresses.entries()) {
      const code = codeOf(address);
      for (const [way, turn] of TURNS.entries())
        pack(turnedCode(code, turn), this.#quarters, (index * TURNS.length + way) * QUARTERS);
    }
    for (const [at, bits] of this.#quarters.entries()) {
      const key = ((at % QUARTERS) << QUARTER_CELLS) + bits;
      this.#earlier[at] = this.#last[key]!;
      this.#last[key] = at;
    }
  }

  /** The nearest code to cells that are over 0 where they look white. With up to three wrong, it is never missed. */
  find(cells: Float64Array, mostWrong: number): Match | undefined {
    const seen = this.#seen;
    pack(cells, seen, 0);
    let best = NONE;
    let fewest = mostWrong + 1;
    for (let quarter = 0; quarter < QUARTERS; quarter++)
      for (let at = this.#last[(quarter << QUARTER_CELLS) + seen[quarter]!]!; at !== NONE; at = this.#earlier[at]!) {
        let wrong = 0;
        for (let each = 0; each < QUARTERS; each++)
          wrong += countBits(seen[each]! ^ this.#quarters[at - quarter + each]!);
        if (wrong < fewest) [best, fewest] = [(at - quarter) / QUARTERS, wrong];
      }
    if (best === NONE) return undefined;
    const address = this.#addresses[Math.floor(best / TURNS.length)]!;
    return { address, turn: TURNS[best % TURNS.length]!, wrong: fewest };
  }
}
