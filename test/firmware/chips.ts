const [CL2, CL1] = [0x10, 0x20];
const SUBFRAMES = 256;

/** Listens to the bus as the driver chips do, and keeps the two samples around each falling edge, as `format=pins` has them. */
export class Chips {
  /** `{ ns, samples }` for each latch. */
  subframes = [];
  shortestStepNs = Infinity;
  #pins = 0;
  #samples = '';
  #clockMovedNs = -Infinity;

  see(pins, ns) {
    const fell = this.#pins & ~pins;
    if ((this.#pins ^ pins) & CL2) {
      this.shortestStepNs = Math.min(this.shortestStepNs, ns - this.#clockMovedNs);
      this.#clockMovedNs = ns;
    }
    if (fell & (CL1 | CL2)) this.#samples += String.fromCharCode(this.#pins, pins);
    if (fell & CL1) {
      this.subframes.push({ ns, samples: this.#samples });
      this.#samples = '';
    }
    this.#pins = pins;
  }

  /**
   * What was shown, as runs of `{ name, ms, subframes }`. `pictures` has a cycle of `format=pins` for each name. A run is
   * whole cycles of one of them, or `dark`, or `full NAME` for full drive on that picture's lit pixels, or `wrong`.
   */
  runs(pictures) {
    const cycles = Object.entries(pictures).map(([name, bytes]) => ({ name, cycle: cut(bytes) }));
    const dark = Buffer.from(Buffer.from(cycles[0].cycle[0], 'latin1').map((pins) => pins & 0xf0)).toString('latin1');
    const runs = [];
    for (let at = 0; at < this.subframes.length;) {
      const { ns, samples } = this.subframes[at];
      const ahead = this.subframes.slice(at, at + SUBFRAMES);
      const whole = cycles.find(({ cycle }) => ahead.every((subframe, place) => subframe.samples === cycle[place]));
      if (whole && ahead.length < SUBFRAMES) break;
      const full = cycles.find(({ cycle }) => cycle[0] === samples);
      const name = whole?.name ?? (samples === dark ? 'dark' : full ? `full ${full.name}` : 'wrong');
      if (runs.at(-1)?.name !== name) runs.push({ name, ms: ns / 1e6, subframes: 0 });
      const length = whole ? SUBFRAMES : 1;
      runs.at(-1).subframes += length;
      at += length;
    }
    return runs;
  }

  names = (pictures) => this.runs(pictures).map(({ name }) => name);

  /** The times from latch to latch, once the timer has taken over from the start-up's two. */
  subframeNs() {
    const times = this.subframes.slice(3).map(({ ns }) => ns);
    const gaps = times.slice(1).map((ns, at) => ns - times[at]);
    return { least: Math.min(...gaps), most: Math.max(...gaps), mean: (times.at(-1) - times[0]) / gaps.length };
  }

  /** True if the last latch left every pixel at 0 V. */
  get isDark() {
    return Buffer.from(this.subframes.at(-1).samples, 'latin1').every((pins) => (pins & 15) === 0);
  }
}

function cut(bytes) {
  const length = bytes.length / SUBFRAMES;
  const text = Buffer.from(bytes).toString('latin1');
  return Array.from({ length: SUBFRAMES }, (_, at) => text.slice(at * length, (at + 1) * length));
}
