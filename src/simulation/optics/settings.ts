import { isEpaper, type OpticsSettings, type Panel } from '../../model/panel.js';

/** The least and most of each `optics` key. Times are milliseconds. */
export const OPTICS_RANGES = {
  threshold: [0, 1000],
  closing: [0, 1000],
  saturation: [0.1, 1000],
  gamma: [0.1, 10],
  response: [0.01, 10_000],
  trapping: [0, 1],
  trapTime: [1, 3_600_000],
  releaseAfter: [0, 10_000],
  releaseTime: [0.01, 3_600_000],
  dark: [0, 0.9],
  crosstalk: [0, 0.9],
  travel: [1, 60_000],
  redTravel: [1, 60_000],
} as const;

type Key = keyof typeof OPTICS_RANGES;

/** One layer of oil. */
export interface OilSettings {
  /** The volts at which the film breaks, at which it closes again, and at which it is fully open. */
  readonly threshold: number;
  readonly closing: number;
  readonly saturation: number;
  readonly gamma: number;
  readonly responseMs: number;
  /** The share of the applied volts that trapped charge cancels in the end. */
  readonly trapping: number;
  readonly trapMs: number;
  readonly releaseAfterMs: number;
  readonly releaseMs: number;
}

export interface InkSettings {
  readonly travelMs: number;
  readonly redTravelMs: number;
}

/** A panel can come from a stream file, so a value that no profile could hold counts as absent. */
function read(optics: unknown, key: Key): number | undefined {
  const value = typeof optics === 'object' && optics !== null ? (optics as OpticsSettings)[key] : undefined;
  const [least, most] = OPTICS_RANGES[key];
  return typeof value === 'number' && value >= least && value <= most ? value : undefined;
}

export function oilSettings({ optics, layers, volts, scheme }: Panel, layer: number): OilSettings {
  const own = (key: Key): number | undefined => read(optics[layers[layer]!.colour], key) ?? read(optics, key);
  const threshold = own('threshold') ?? Math.min(10, volts.drive * 0.6);
  const closing = Math.min(threshold, own('closing') ?? threshold * 0.8);
  return {
    threshold,
    closing,
    saturation: Math.max(closing + 0.01, own('saturation') ?? volts.drive),
    gamma: own('gamma') ?? (scheme === 'pam-pwm' ? 4 : 2.4),
    responseMs: read(optics, 'response') ?? 8,
    trapping: read(optics, 'trapping') ?? 0.1,
    trapMs: read(optics, 'trapTime') ?? 10_000,
    releaseAfterMs: read(optics, 'releaseAfter') ?? 1,
    releaseMs: read(optics, 'releaseTime') ?? 1,
  };
}

export function inkSettings({ optics, scheme }: Panel): InkSettings {
  return {
    travelMs: read(optics, 'travel') ?? (scheme === 'epd-grey' ? 300 : 500),
    redTravelMs: read(optics, 'redTravel') ?? 2260,
  };
}

/** The light of a closed layer or of black ink, as a share of white. */
export function darkOf({ optics, scheme }: Panel): number {
  return read(optics, 'dark') ?? (isEpaper(scheme) ? 0.03 : 0.02);
}

/** The share that a closed layer takes from each of the two primaries that are not its own. */
export function crosstalkOf({ optics }: Panel): number {
  return read(optics, 'crosstalk') ?? 0.08;
}
