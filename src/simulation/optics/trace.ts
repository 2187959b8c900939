import { driverFor } from '../../drive/driver.js';
import { resetWaveform } from '../../drive/reset.js';
import { isEpaper, type Panel } from '../../model/panel.js';
import { Ink } from './ink.js';
import { luminanceOf } from './light.js';
import { LayerModel } from './steady.js';

/** One subframe of one pixel, or a part of one. */
export interface Sample {
  /** When it starts, and how long it lasts. */
  readonly ms: number;
  readonly lengthMs: number;
  readonly code: number;
  readonly volts: number;
  /** The modelled light at its end, with white at 1. */
  readonly light: number;
  /** On three-colour e-paper, how far the red has risen by then, from 0 to 1. Otherwise 0. */
  readonly redness: number;
}

export interface TraceOptions {
  /** A position in the panel's layers. Default 0. */
  readonly layer?: number;
  /**
   * Follows the pixel from rest for this long, with the panel's resets. Without it, the trace is one e-paper update,
   * or one cycle of oil that has settled.
   */
  readonly forMs?: number;
  /** The samples into which each subframe is cut. Default 1. */
  readonly samplesEach?: number;
}

/** Subframes that a board plays without a break. */
interface Segment {
  readonly codes: Uint8Array;
  readonly periodMs: number;
}

/** What a board plays for a held level, for ever. A reset starts only between cycles. */
function* segments(panel: Panel, level: number): Generator<Segment> {
  const { waveforms, subframes } = driverFor(panel);
  const codes = waveforms[level]!;
  if (isEpaper(panel.scheme)) {
    yield { codes, periodMs: (1000 * subframes) / panel.rate };
    for (;;) yield { codes: Uint8Array.of(0), periodMs: 1000 / panel.rate };
  }
  const { reset } = panel;
  const cycle = { codes, periodMs: 1000 / panel.rate };
  for (let ms = 0, resetAtMs = reset?.everyMs ?? Infinity; ; ms += cycle.periodMs) {
    if (reset && level > 0 && ms >= resetAtMs - 1e-6) {
      yield { codes: resetWaveform(panel, reset), periodMs: reset.offMs + reset.fullMs };
      ms += reset.offMs + reset.fullMs;
      resetAtMs += reset.everyMs;
    }
    yield cycle;
  }
}

/** Applies volts for a time, and gives the light. */
type Pixel = (volts: number, ms: number) => Pick<Sample, 'light' | 'redness'>;

function pixelOf(panel: Panel, level: number, { layer = 0, forMs }: TraceOptions): Pixel {
  if (isEpaper(panel.scheme)) {
    const ink = new Ink(panel);
    return (volts, ms) => {
      ink.step(volts, ms);
      return { light: luminanceOf(ink.light), redness: ink.redness };
    };
  }
  const model = new LayerModel(panel, layer);
  const oil = forMs === undefined ? model.settledPixel(level) : model.restingPixel();
  return (volts, ms) => {
    oil.step(volts, ms);
    return { light: model.lightOf(oil.aperture), redness: 0 };
  };
}

/** One pixel's volts and modelled light against time, while it is driven at `level`. */
export function* traceLevel(panel: Panel, level: number, options: TraceOptions = {}): Generator<Sample> {
  const { forMs, samplesEach = 1 } = options;
  const { codeVolts } = driverFor(panel);
  const drive = pixelOf(panel, level, options);
  let startMs = 0;
  for (const { codes, periodMs } of segments(panel, level)) {
    const lengthMs = periodMs / (codes.length * samplesEach);
    for (let sample = 0; sample < codes.length * samplesEach; sample++) {
      const ms = startMs + sample * lengthMs;
      if (forMs !== undefined && ms > 0 && ms >= forMs - 1e-6) return;
      const code = codes[Math.floor(sample / samplesEach)]!;
      const volts = codeVolts[code]!;
      const { light, redness } = drive(volts, lengthMs);
      yield { ms, lengthMs, code, volts, light, redness };
    }
    if (forMs === undefined) return;
    startMs += periodMs;
  }
}

/** The time of one subframe. */
export function subframeMs(panel: Panel): number {
  return 1000 / panel.rate / (isEpaper(panel.scheme) ? 1 : driverFor(panel).subframes);
}
