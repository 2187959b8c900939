import { grouped } from '../common/maps.js';
import type { Panel } from '../model/panel.js';
import type { BenchResult } from './bench/panel.js';
import type { Seam } from './seam.js';
import { measuredOf, type Calibration, type LayerResult, type PanelResult } from './result.js';

/** An error in L* that shows as a band in a gradient. */
const NOTICED = 3;

/** A heading, then the rows of each module that was measured. */
function tableOf(calibration: Calibration, heading: string[], rowsOf: (result: PanelResult) => string[][]): string[][] {
  if (calibration.modules.length === 0) return [heading, ...rowsOf(calibration.general)];
  const rows = calibration.modules.flatMap((result) => rowsOf(result).map((row) => [String(result.module), ...row]));
  return [['Module', ...heading], ...rows];
}

const errorsOf = ({ before, after }: LayerResult): string[] =>
  [before.meanError, after.meanError, before.worstError, after.worstError].map((error) => error.toFixed(2));

export function checkTable(calibration: Calibration): string[][] {
  return tableOf(calibration, ['Check', 'Readings', 'Mean CIEDE2000', 'Worst'], ({ checks }) =>
    checks.map(({ subject, count, meanError, worstError }) => [
      subject,
      String(count),
      meanError.toFixed(2),
      worstError.toFixed(2),
    ]),
  );
}

/** The greys before and after: of a whole stack, or of each layer. */
export function errorTable(panel: Panel, calibration: Calibration): string[][] {
  const step = panel.scheme === 'epd-grey' ? 'frame' : 'level';
  const heading = ['Mean error before', 'after', 'Worst error before', 'after'];
  if (calibration.method !== 'layers') return tableOf(calibration, heading, ({ layers }) => [errorsOf(layers[0]!)]);
  return tableOf(calibration, ['Layer', 'Dead zone', ...heading], ({ layers }) =>
    layers.map((layer) => [
      layer.colour,
      layer.deadZone > 0 ? `to ${step} ${layer.deadZone}` : 'none',
      ...errorsOf(layer),
    ]),
  );
}

export function seamLine({ difference, modules: [first, second], grey }: Seam): string {
  return `The worst seam above black is about ${difference.toFixed(1)} CIEDE2000, between modules ${first} and ${second}, in the grey at ${Math.max(1, Math.round(grey * 100))}%.`;
}

/** What a curve in volts says of `volts.drive` and `optics`. */
export function benchLines({ volts }: Panel, { drive, suggestedDrive, mostVolts, optics }: BenchResult): string[] {
  const why = suggestedDrive < mostVolts ? 'which gives nearly all of the light' : 'where the curve ends, still rising';
  const keys = suggestedDrive > volts.limit ? 'it and volts.limit' : 'it';
  const isRight = Math.abs(suggestedDrive / drive - 1) < 0.02;
  const use =
    drive !== volts.drive
      ? `The result uses it, since the curve stops short of the panel's ${volts.drive} V.`
      : `The result is for the panel's ${drive} V.${isRight ? '' : ` To change that, set ${keys} in the panel and calibrate again.`}`;
  return [
    `Suggested volts.drive: ${suggestedDrive}, ${why}. ${use}`,
    `The result's optics, which previews use, follow the curve to within ${optics.worstError.toFixed(1)} L*.`,
  ];
}

function layerCautions({ readings, curve, goal, after }: LayerResult, isGrey: boolean): string[] {
  // A module that was read quickly has no readings of one layer.
  const [highest, last] = [readings.at(-1), curve.length - 1];
  const darkerBy = highest ? goal.lightnessOf(curve[last]!) - goal.lightnessOf(highest.luminance) : 0;
  const found: string[] = [];
  if (highest && !highest.supply && highest.level < last)
    found.push(`the readings stop at level ${highest.level}; the rest is extrapolated.`);
  if (highest && isGrey && darkerBy > NOTICED)
    found.push(`it is ${darkerBy.toFixed(1)} L* darker at frame ${highest.level} than at ${last}. See --frames.`);
  const blacker = goal.lightnessOf(goal.black) - after.lightness[0]!;
  if (blacker > NOTICED)
    found.push(
      `its black is ${blacker.toFixed(1)} L* darker than another module's. Black stays at 0 V, so it may show.`,
    );
  if (after.worstError > NOTICED)
    found.push(`a grey is still ${after.worstError.toFixed(1)} out, because no drive level comes nearer to it.`);
  return found;
}

/** A mean error in CIEDE2000 that says that the readings do not agree with each other. */
const UNSOUND = 1.5;
/** A quick fit rests on so few readings that it misses each by more than their noise. */
const UNSOUND_IF_QUICK = 4;
/** One reading's error that no noise explains. */
const SLIP = 10;

/** What the user should know before trusting the result. */
export function cautions(panel: Panel, calibration: Calibration): string[] {
  const isStack = calibration.method !== 'layers';
  return measuredOf(calibration).flatMap(({ module, layers, checks }) => {
    const warning = (subject: string, caution: string): { subject: string; caution: string } => ({ subject, caution });
    const found = layers.flatMap((layer) =>
      layerCautions(layer, panel.scheme === 'epd-grey').map((caution) =>
        warning(isStack ? 'greys' : layer.colour, caution),
      ),
    );
    const isQuick = layers[0]!.readings.length === 0;
    for (const { subject, worstError, worstLine } of checks.filter((check) => check.worstError > SLIP))
      found.push(
        warning(
          subject,
          `row ${worstLine} is ${worstError.toFixed(0)} from what the other readings predict. Check it.`,
        ),
      );
    for (const { subject, meanError } of checks.filter(
      (check) => check.meanError > (isQuick ? UNSOUND_IF_QUICK : UNSOUND),
    ))
      found.push(
        warning(
          subject,
          `the fit misses unused readings by ${meanError.toFixed(1)} on average. Measure more levels, in steadier light.`,
        ),
      );
    if (isStack && !checks.some(({ subject }) => subject === 'greys'))
      found.push(warning('greys', 'none was read, so they are only predicted. "ewd-bridge measure" reads them too.'));
    // One curve may serve every layer, and its faults are then said once.
    return [...grouped(found, ({ caution }) => caution)].map(([caution, alike]) => {
      const subjects = [...new Set(alike.map(({ subject }) => subject))].join(', ');
      return `Warning, ${subjects}${module === undefined ? '' : ` of module ${module}`}: ${caution}`;
    });
  });
}

/** The wall keys that give each module its own panel. Readings hold no places, so the modules are put in one row. */
export function wallKeys(panel: Panel, calibration: Calibration, fileOf: (result: PanelResult) => string): string {
  const named = (result: PanelResult): string => `panel: ${JSON.stringify(fileOf(result))}`;
  const modules = calibration.modules.map(
    (result, at) => `  - { address: ${result.module!}, x: ${at * panel.width}, y: 0, ${named(result)} }`,
  );
  return ['', named(calibration.general), 'modules:', ...modules].join('\n');
}
