import type { BenchResult } from './bench/panel.js';
import type { Correction } from './correct.js';
import { mean, type CurveName, type Goal } from './curves.js';
import type { Check } from './held-out.js';
import type { Response } from './response.js';
import type { Seam } from './seam.js';

/** The L* of each grey from black to white, and how far the greys are from where they should be. */
export interface Greys {
  readonly lightness: readonly number[];
  /** In L* for one layer, and in CIEDE2000 for a whole stack. */
  readonly meanError: number;
  readonly worstError: number;
}

export interface CalibrationOptions {
  /** The unit in which greys are made even. Default `lightness`. */
  readonly curve?: CurveName;
  /** The length of each LUT. Default 64, or 256 for `pam-pwm`. */
  readonly entries?: 64 | 256;
  /** `epd-grey`: the length of the table's rows. By default, as it is. */
  readonly frames?: number;
  /** What to call the readings in errors. */
  readonly source?: string;
}

export interface LayerResult extends Response {
  readonly colour: string;
  readonly goal: Goal;
  /** The last level, or frame, that cannot be told from the first. */
  readonly deadZone: number;
  readonly before: Greys;
  /** Predicted from the fitted curve. */
  readonly after: Greys;
}

export interface PanelResult {
  /** Undefined for the panel in general. */
  readonly module: number | undefined;
  readonly correction: Correction;
  readonly layers: readonly LayerResult[];
  /** Empty for the mean of several modules, which has no readings of its own. */
  readonly checks: readonly Check[];
  /** The panel's own LUTs were good enough, and are given back. */
  readonly isKept?: boolean;
}

export interface Calibration {
  /** What the readings were of. For a stack, each layer's `before` and `after` are those of the whole stack. */
  readonly method: 'layers' | 'stack-luminance' | 'stack-colour';
  /** With readings by module, this is for their mean, and suits the modules that were not measured. */
  readonly general: PanelResult;
  readonly modules: readonly PanelResult[];
  /** With two modules or more. */
  readonly seam?: Seam;
  /** From readings in volts or duty. */
  readonly bench?: BenchResult;
}

export function summarised(lightness: readonly number[], errors: readonly number[]): Greys {
  return { lightness, meanError: mean(errors), worstError: Math.max(...errors) };
}

/** About half of the least difference in L* that an eye notices. */
const UNSEEN = 0.5;

/** The last level, or frame, that cannot be told from the first. */
export function deadZoneOf(curve: readonly number[], goal: Goal): number {
  const start = goal.lightnessOf(curve[0]!);
  return curve.findLastIndex((light) => Math.abs(goal.lightnessOf(light) - start) < UNSEEN);
}

/** The results that have readings of their own: each module's, or else the panel's. */
export const measuredOf = ({ general, modules }: Calibration): readonly PanelResult[] =>
  modules.length > 0 ? modules : [general];
