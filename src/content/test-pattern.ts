import type { ChosenPattern, PatternOptions } from '../model/pattern.js';
import type { Wall } from '../model/wall.js';
import type { Mask, Overlay } from '../colour/overlay.js';
import { choosePattern, keepPattern } from '../wall/pattern-choice.js';
import { chosenAddresses, isMoving, PatternPainter, type Painting } from '../wall/patterns.js';
import { epaperStepMs } from './pace.js';
import { maskOf, type PictureSource, type SourceTick } from './source.js';

const MOVING_STEP_MS = 1000 / 32;
/** How far a pattern moves for each update of e-paper. */
const EPAPER_STEP_SECONDS = 0.5;
const PIXELS_A_TICK = 16_384;

function takesSamePicture(a: Wall, b: Wall): boolean {
  const kindOf = ({ panel, modules, width, height }: Wall): string =>
    [
      modules.length,
      width,
      height,
      panel.width,
      panel.height,
      panel.scheme,
      panel.layers.length,
      epaperStepMs(panel),
    ].join();
  return (
    kindOf(a) === kindOf(b) &&
    a.modules.every(({ address, x, y, rotate, flip }, index) => {
      const other = b.modules[index]!;
      return (
        address === other.address && x === other.x && y === other.y && rotate === other.rotate && flip === other.flip
      );
    })
  );
}

/** One pattern as time goes by. Each picture is shown only once it is whole. */
class RunningPattern {
  readonly wall: Wall;
  readonly pattern: ChosenPattern;
  readonly startMs: number;
  overlay: Overlay | undefined;

  readonly #painter: PatternPainter;
  readonly #mask: Mask | undefined;
  readonly #stepMs: number;
  readonly #stepSeconds: number;
  #step = -1;
  #painting: Painting | undefined;

  constructor(wall: Wall, pattern: ChosenPattern, startMs: number, until: Overlay | undefined) {
    const addresses = pattern.alone ? undefined : chosenAddresses(pattern);
    const slowMs = epaperStepMs(wall.panel);
    this.wall = wall;
    this.pattern = pattern;
    this.startMs = startMs;
    this.overlay = until;
    this.#painter = new PatternPainter(wall, pattern);
    this.#mask = addresses && maskOf(wall, addresses);
    this.#stepMs = isMoving(pattern.name) ? (slowMs ?? MOVING_STEP_MS) : Infinity;
    this.#stepSeconds = slowMs === undefined ? MOVING_STEP_MS / 1000 : EPAPER_STEP_SECONDS;
  }

  get nextChangeMs(): number {
    return this.#painting ? -Infinity : this.startMs + (this.#step + 1) * this.#stepMs;
  }

  advance(nowMs: number, pixels: number): void {
    const step = Math.max(0, Math.floor((nowMs - this.startMs) / this.#stepMs));
    if (!this.#painting && step !== this.#step) {
      this.#step = step;
      this.#painting = this.#painter.start(step * this.#stepSeconds);
    }
    if (!this.#painting?.work(pixels)) return;
    const { width, height } = this.wall.panel;
    this.overlay = { picture: { bytes: this.#painting.rgb, stride: width * height * 3 }, mask: this.#mask, gain: 1 };
    this.#painting = undefined;
  }
}

/** The test pattern, which takes the desks' place on some modules or on all. */
export class TestPattern implements PictureSource {
  pattern: ChosenPattern | null = null;

  #running: RunningPattern | undefined;

  get nextChangeMs(): number {
    if ((this.#running?.pattern ?? null) !== this.pattern) return -Infinity;
    return this.#running?.nextChangeMs ?? Infinity;
  }

  /** `where` is a module's address, or options. Throws an InputError, and changes nothing, if any is wrong. */
  set(wall: Wall, name: string, where?: number | PatternOptions | null): void {
    this.pattern = choosePattern(wall, name, typeof where === 'object' && where ? where : { module: where });
  }

  /** On a wall of a new shape the pattern is painted whole at once, so that the console does not show through. */
  reload(wall: Wall, nowMs: number): void {
    if (this.#running && takesSamePicture(this.#running.wall, wall)) return;
    const startMs = this.#running?.pattern === this.pattern ? this.#running.startMs : nowMs;
    this.pattern &&= keepPattern(this.pattern, wall);
    this.#running = this.pattern ? new RunningPattern(wall, this.pattern, startMs, undefined) : undefined;
    this.#running?.advance(nowMs, Infinity);
  }

  at({ wall, nowMs }: SourceTick): Overlay | undefined {
    if (!this.pattern) this.#running = undefined;
    else if (this.pattern !== this.#running?.pattern)
      this.#running = new RunningPattern(wall, this.pattern, nowMs, this.#running?.overlay);
    this.#running?.advance(nowMs, PIXELS_A_TICK);
    return this.#running?.overlay;
  }
}
