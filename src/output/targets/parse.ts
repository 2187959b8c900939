import { resolve } from 'node:path';
import { InputError } from '../../common/errors.js';
import { parseNumbers } from '../../common/ranges.js';
import { nearest } from '../../common/text.js';
import { CHIP_NAMES, isEpaper, type Panel } from '../../model/panel.js';
import type { StreamFormat, Target } from '../../model/target.js';
import { FILE_KIND, KINDS } from './kinds.js';
import { likelyTarget } from './likely-target.js';
import { choiceOption, TargetMistake, wholeOption } from './options.js';

const ACCEPTED_FORMS =
  'a path, -, tcp://HOST:PORT, udp://HOST:PORT, serial:/dev/ttyACM0?baud=N, dmx:/dev/ttyUSB0?driver=enttec-pro, ' +
  'spi:/dev/spidev0.0, it8951:/dev/sg0?vcom=N, artnet://HOST?universe=N or sacn://[HOST]?universe=N';

function pinsOptions(
  options: ReadonlyMap<string, string>,
  format: StreamFormat,
): Pick<Target, 'module' | 'modules' | 'driverChip'> {
  const given = FILE_KIND.options.find((name) => options.has(name));
  if (given !== undefined && format !== 'pins') throw new TargetMistake(`${given}= goes only with format=pins`);
  const module = options.has('module') ? wholeOption(options, 'module', 0, 65_535, 0) : undefined;
  const modules = options.has('modules') ? parseNumbers(options.get('modules')!, 65_535) : undefined;
  if (options.has('modules') && (!modules || module !== undefined))
    throw new TargetMistake('modules must be addresses, such as 0-7, and takes the place of module');
  return { module, modules, driverChip: choiceOption(options, 'driver', CHIP_NAMES) };
}

function parse(text: string, folder: string | undefined, panel: Panel | undefined): Target {
  const likely = likelyTarget(text);
  if (likely !== undefined) {
    const asFile = /^[/\\]/.test(text) ? '' : ` (for a file of that name, write ./${text})`;
    throw new TargetMistake(`you probably mean ${likely}${asFile}`);
  }
  const split = text.lastIndexOf('?');
  const base = split < 0 ? text : text.slice(0, split);
  const options = new Map(
    [...new URLSearchParams(split < 0 ? '' : text.slice(split + 1))].map(([name, value]) => [
      name.toLowerCase(),
      value,
    ]),
  );
  // One letter before a colon is a Windows drive.
  const prefix = /^([a-z][\w.+-]+):/i.exec(base)?.[1]?.toLowerCase();
  const named = KINDS.get(prefix ?? '');
  const isForeign =
    prefix !== undefined && (/^[^:]+:(\/|\d+$)/.test(base) || nearest(prefix, [...KINDS.keys()]) !== undefined);
  if (!named && isForeign) throw new TargetMistake(`"${prefix}:" is not a kind of target`);
  const kind = named ?? FILE_KIND;

  const allowed = [...kind.options, 'format', 'lut'];
  const unknown = [...options.keys()].find((name) => !allowed.includes(name));
  if (unknown !== undefined) throw new TargetMistake(`it has no option "${unknown}", only ${allowed.join(', ')}`);
  let destination = kind.destination(named ? base.slice(base.indexOf(':') + 1) : base, options);
  if (destination.kind === 'file' && folder !== undefined) destination = { kind: 'file', path: resolve(folder, base) };
  const formats: StreamFormat[] = kind.isDmx ? ['levels'] : named ? ['drive', 'levels'] : ['drive', 'levels', 'pins'];
  const lut = (choiceOption(options, 'lut', ['on', 'off']) ?? (kind.isDmx ? 'off' : 'on')) === 'on';
  const drivesEpaper = panel !== undefined && isEpaper(panel.scheme);
  // Only drive records keep e-paper within its dcBudget.
  const format =
    choiceOption(options, 'format', formats) ??
    (panel?.factory ? 'levels' : drivesEpaper && lut && !kind.isDmx ? 'drive' : kind.format);
  if (panel?.factory && !kind.isDmx && (format !== 'levels' || !lut))
    throw new TargetMistake("this panel plays its maker's waveforms, so it takes only format=levels, with lut=on");
  if (!lut && format !== 'levels')
    throw new TargetMistake(`lut=off needs format=levels, because ${format} is made from the LUT's levels`);
  return { ...destination, text, format, lut, ...(named ? {} : pinsOptions(options, format)) };
}

/** Reads a TARGET. A relative file path is taken from `folder`, if one is given. `panel` is what it will drive. */
export function parseTarget(text: string, folder?: string, panel?: Panel): Target {
  try {
    return parse(text.trim(), folder, panel);
  } catch (error) {
    if (!(error instanceof TargetMistake)) throw error;
    throw new InputError(`the target "${text}" is not valid: ${error.message}. A target is ${ACCEPTED_FORMS}.`);
  }
}
