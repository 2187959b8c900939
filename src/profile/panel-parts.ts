import { topLevel, type Layer, type Panel, type PinWiring, type SchemeName, type Volts } from '../model/panel.js';
import type { PanelSettings } from './panel-schema.js';
import type { Report } from './source.js';

const STACK = ['cyan', 'magenta', 'yellow'];
const PAM_CODES = 63;

type Levels = Pick<Panel, 'scheme' | 'factory'>;

function evenLut(panel: Levels): number[] {
  const top = topLevel(panel);
  return Array.from({ length: 256 }, (_, value) =>
    panel.scheme === 'epd-grey' || panel.factory ? (value * (top + 1)) >> 8 : Math.round((value * top) / 255),
  );
}

export function panelLayers(panel: Levels, written: PanelSettings['layers'], report: Report): Layer[] {
  const { scheme } = panel;
  const top = topLevel(panel);
  const layers = (written ?? (scheme === 'pwm' ? STACK : ['grey']).map((colour) => ({ colour, lut: undefined }))).map(
    ({ colour, lut }, index): Layer => {
      const path = ['layers', index, 'lut'];
      if (lut && lut.length !== 64 && lut.length !== 256)
        report(path, `this LUT has ${lut.length} entries; it needs 64 or 256`);
      const over = lut?.findIndex((level) => level > top) ?? -1;
      if (over >= 0)
        report([...path, over], `LUT entry ${over} is ${lut![over]!}; the top level of ${scheme} is ${top}`);
      return { colour: colour.trim().toLowerCase(), lut: lut ?? evenLut(panel) };
    },
  );
  if (layers.length === 1) return layers;
  const stacked = STACK.flatMap((colour) => layers.find((layer) => layer.colour === colour) ?? []);
  if (scheme.startsWith('epd')) report(['layers'], `an ${scheme} panel has one layer, not ${layers.length}`);
  else if (layers.length !== 3 || stacked.length !== 3)
    report(['layers'], 'a panel has one layer, or three: cyan, magenta and yellow');
  return stacked;
}

function pamCodes(drive: number, volts: NonNullable<PanelSettings['volts']>, report: Report): number[] {
  const { codes, threshold = 10 } = volts;
  if (!codes) {
    if (threshold >= drive)
      report(['volts', 'drive'], `volts.drive must be above volts.threshold, which is ${threshold} V`);
    return Array.from({ length: PAM_CODES }, (_, step) =>
      Number((threshold + ((drive - threshold) * step) / (PAM_CODES - 1)).toFixed(4)),
    );
  }
  if (codes.length !== PAM_CODES)
    report(['volts', 'codes'], `volts.codes has ${codes.length} entries; it needs ${PAM_CODES}, for codes 1 to 63`);
  const fall = codes.findIndex((value, index) => index > 0 && value <= codes[index - 1]!);
  if (fall >= 0)
    report(
      ['volts', 'codes', fall],
      `volts.codes must rise, but code ${fall + 1} is ${codes[fall]!} V after ${codes[fall - 1]!} V`,
    );
  return codes;
}

export function panelVolts(
  scheme: SchemeName,
  drive: number,
  limit: number,
  volts: NonNullable<PanelSettings['volts']>,
  report: Report,
): Volts {
  const overLimit = (what: string, value: number): string =>
    `${what} is ${value} V, over the limit of ${limit} V. Too much voltage destroys pixels: lower it.`;
  if (drive > limit) report(['volts', 'drive'], overLimit('volts.drive', drive));
  const owners = { codes: 'pam-pwm', threshold: 'pam-pwm', red: 'epd-three-colour' };
  for (const [key, owner] of Object.entries(owners)) {
    if (key in volts && scheme !== owner) report(['volts', key], `volts.${key} is only for ${owner}`, 'key');
  }
  if (scheme === 'pam-pwm') {
    const codes = pamCodes(drive, volts, report);
    const over = volts.codes?.findIndex((value) => value > limit) ?? -1;
    if (over >= 0) report(['volts', 'codes', over], overLimit(`code ${over + 1}`, codes[over]!));
    return { drive, limit, codes };
  }
  if (scheme !== 'epd-three-colour') return { drive, limit };
  const { red = 4 } = volts;
  if (red > limit) report(['volts', 'red'], overLimit('volts.red', red));
  else if (red >= drive)
    report(['volts', 'red'], `volts.red must be below volts.drive, ${drive} V, which drives black`);
  return { drive, limit, red };
}

export function panelPins(
  pins: NonNullable<PanelSettings['pins']>,
  layers: readonly Layer[],
  pixels: number,
  report: Report,
): PinWiring {
  const colours = layers.map((layer) => layer.colour);
  const chain = pins.chain?.map((colour) => colour.trim().toLowerCase()) ?? colours;
  if (chain.toSorted().join() !== colours.toSorted().join())
    report(['pins', 'chain'], `pins.chain must name each layer once: ${colours.join(', ')}`);
  const { outputs, driver, pol, dir } = pins;
  if (outputs && (outputs.length !== pixels || new Set(outputs).size !== pixels)) {
    report(['pins', 'outputs'], `pins.outputs must give a different output for each of the ${pixels} pixels`);
  }
  return { m: pins.m === 0 ? 0 : 1, lowestOutput: pins.lowestOutput ?? 'd3', chain, outputs, driver, pol, dir };
}
