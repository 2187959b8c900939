import { LINE_NAMES, type LineName, type SpiDestination } from '../../model/target.js';
import { TargetMistake, type Options } from './options.js';

/** Waveshare's HAT. Its chip select is the SPI device's own. */
const HAT_LINES: SpiDestination['lines'] = { dc: 25, rst: 17, busy: 24, power: 18 };
const OPTIONAL_LINES: readonly LineName[] = ['cs', 'power'];
const [LEAST_VCOM, MOST_VCOM] = [200, 5000];

/** Millivolts, from them or from the volts as the cable has them, such as -1.53V. */
export function vcomOption(options: Options): number | undefined {
  const text = options.get('vcom');
  if (text === undefined) return undefined;
  const figure = /^[-−–]?(\d+(?:[.,]\d+)?) ?(?:m?v)?$/i.exec(text.trim())?.[1];
  const value = Number(figure?.replace(',', '.'));
  const millivolts = Math.round(value < 10 ? value * 1000 : value);
  if (millivolts >= LEAST_VCOM && millivolts <= MOST_VCOM) return millivolts;
  throw new TargetMistake(
    `vcom must be from ${LEAST_VCOM} to ${MOST_VCOM} millivolts, as printed on the panel's ribbon cable: 1530 for -1.53 V`,
  );
}

function lineOption(options: Options, role: LineName, fallback: number | undefined): number | undefined {
  const text = options.get(role)?.trim();
  if (text === undefined) return fallback;
  const isOptional = OPTIONAL_LINES.includes(role);
  if (isOptional && /^(none|off)$/i.test(text)) return undefined;
  const number = /^(?:gpio ?)?(\d{1,3})$/i.exec(text)?.[1];
  if (number !== undefined) return Number(number);
  throw new TargetMistake(`${role} must be the number of a GPIO line, such as 17${isOptional ? ', or none' : ''}`);
}

export function spiDestination(path: string, options: Options): SpiDestination {
  const vcom = vcomOption(options);
  if (vcom !== undefined && options.has('dc')) throw new TargetMistake('an IT8951, which vcom is for, has no dc line');
  // An IT8951's HAT has no dc or power line.
  const defaults = vcom === undefined ? HAT_LINES : { rst: HAT_LINES.rst, busy: HAT_LINES.busy };
  const lines: Partial<Record<LineName, number>> = {};
  for (const role of LINE_NAMES) {
    const line = lineOption(options, role, defaults[role]);
    if (line === undefined) continue;
    const twin = LINE_NAMES.find((other) => lines[other] === line);
    if (twin) throw new TargetMistake(`${twin} and ${role} are both GPIO ${line}. Give each its own line`);
    lines[role] = line;
  }
  const chip = options
    .get('chip')
    ?.trim()
    .replace(/^(?:gpiochip)?(\d+)$/, '/dev/gpiochip$1');
  if (chip === '') throw new TargetMistake('chip must be a path, such as /dev/gpiochip0');
  return { kind: 'spi', path, chip, lines, vcom };
}
