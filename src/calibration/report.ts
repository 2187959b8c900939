import type { Panel } from '../model/panel.js';
import type { Calibration, LayerResult, PanelResult } from './calibrate.js';

/** An error in L* that shows as a band in a gradient. */
const NOTICED = 3;

const measuredOf = ({ general, modules }: Calibration): readonly PanelResult[] =>
  modules.length > 0 ? modules : [general];

/** A heading, then a row for each layer of each module that was measured. */
export function errorTable(panel: Panel, calibration: Calibration): string[][] {
  const step = panel.scheme === 'epd-grey' ? 'frame' : 'level';
  const heading = ['Layer', 'Dead zone', 'Mean error before', 'after', 'Worst error before', 'after'];
  const rows = measuredOf(calibration).flatMap(({ module, layers }) =>
    layers.map(({ colour, deadZone, before, after }) => [
      ...(module === undefined ? [] : [String(module)]),
      colour,
      deadZone > 0 ? `to ${step} ${deadZone}` : 'none',
      ...[before.meanError, after.meanError, before.worstError, after.worstError].map((error) => error.toFixed(2)),
    ]),
  );
  return [calibration.modules.length > 0 ? ['Module', ...heading] : heading, ...rows];
}

function layerCautions({ readings, curve, goal, after }: LayerResult, isGrey: boolean): string[] {
  const [highest, last] = [readings.at(-1)!, curve.length - 1];
  const darkerBy = goal.lightnessOf(curve[last]!) - goal.lightnessOf(highest.luminance);
  const found: string[] = [];
  if (highest.level < last) found.push(`the readings stop at level ${highest.level}; the rest is extrapolated.`);
  if (isGrey && darkerBy > NOTICED)
    found.push(`it is ${darkerBy.toFixed(1)} L* darker at frame ${highest.level} than at ${last}. See --frames.`);
  const blacker = goal.lightnessOf(goal.black) - after.lightness[0]!;
  if (blacker > NOTICED)
    found.push(
      `its black is ${blacker.toFixed(1)} L* darker than another module's. Black stays at 0 V, so it may show.`,
    );
  if (after.worstError > NOTICED)
    found.push(`a grey is still ${after.worstError.toFixed(1)} L* out, where the light jumps too far in one step.`);
  return found;
}

/** What the user should know before trusting the result. */
export function cautions(panel: Panel, calibration: Calibration): string[] {
  return measuredOf(calibration).flatMap(({ module, layers }) =>
    layers.flatMap((layer) => {
      const name = module === undefined ? layer.colour : `${layer.colour} of module ${module}`;
      return layerCautions(layer, panel.scheme === 'epd-grey').map((caution) => `Warning, ${name}: ${caution}`);
    }),
  );
}

/** The wall keys that give each module its own panel. Readings hold no places, so the modules are put in one row. */
export function wallKeys(panel: Panel, calibration: Calibration, fileOf: (result: PanelResult) => string): string {
  const named = (result: PanelResult): string => `panel: ${JSON.stringify(fileOf(result))}`;
  const modules = calibration.modules.map(
    (result, at) => `  - { address: ${result.module!}, x: ${at * panel.width}, y: 0, ${named(result)} }`,
  );
  return ['', named(calibration.general), 'modules:', ...modules].join('\n');
}
