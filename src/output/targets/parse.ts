import { resolve } from 'node:path';
import { InputError } from '../../common/errors.js';
import { nearest } from '../../common/text.js';
import { isEpaper, type Panel } from '../../model/panel.js';
import type { Destination, StreamFormat, Target } from '../../model/target.js';
import { likelyTarget } from './likely-target.js';

export const DMX_DRIVERS = ['enttec-pro', 'enttec-open', 'dmxking', 'dmx4all'] as const;

const ACCEPTED_FORMS =
  'a path, -, tcp://HOST:PORT, udp://HOST:PORT, serial:/dev/ttyACM0?baud=N, dmx:/dev/ttyUSB0?driver=enttec-pro, ' +
  'artnet://HOST?universe=N or sacn://[HOST]?universe=N';

type Options = ReadonlyMap<string, string>;

class TargetMistake extends Error {}

function wholeOption(options: Options, name: string, least: number, most: number, fallback: number): number {
  const text = options.get(name);
  if (text === undefined) return fallback;
  if (!/^\d+$/.test(text) || Number(text) < least || Number(text) > most) {
    throw new TargetMistake(`${name} must be a whole number from ${least} to ${most}`);
  }
  return Number(text);
}

function choiceOption<Choice extends string>(
  options: Options,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const text = options.get(name)?.toLowerCase();
  const choice = choices.find((each) => each === text);
  if (text !== undefined && !choice) throw new TargetMistake(`${name} must be one of ${choices.join(', ')}`);
  return choice;
}

function hostAndPort(rest: string, defaultPort?: number): { host: string; port: number } {
  const match = /^\/\/(?:\[([0-9a-f:.]+)\]|([\w.-]*))(?::(\d+))?\/?$/i.exec(rest);
  if (!match) throw new TargetMistake('the host or port is not valid');
  const port = match[3] === undefined ? defaultPort : Number(match[3]);
  if (port === undefined || port < 1 || port > 65_535) throw new TargetMistake('it needs a port from 1 to 65535');
  return { host: match[1] ?? match[2]!, port };
}

function withHost<Place extends { host: string }>(place: Place): Place {
  if (place.host === '') throw new TargetMistake('it needs a host');
  return place;
}

function devicePath(rest: string): string {
  const path = rest.replace(/^\/\//, '');
  if (path === '') throw new TargetMistake('it needs a device');
  return path;
}

interface TargetKind {
  readonly options: readonly string[];
  readonly format: StreamFormat;
  /** DMX lines carry bare values, not records. */
  readonly isDmx?: true;
  destination(rest: string, options: Options): Destination;
}

const KINDS = new Map<string, TargetKind>(
  Object.entries({
    tcp: { options: [], format: 'drive', destination: (rest) => ({ kind: 'tcp', ...withHost(hostAndPort(rest)) }) },
    udp: { options: [], format: 'levels', destination: (rest) => ({ kind: 'udp', ...withHost(hostAndPort(rest)) }) },
    serial: {
      options: ['baud'],
      format: 'levels',
      destination: (rest, options) => ({
        kind: 'serial',
        path: devicePath(rest),
        baud: wholeOption(options, 'baud', 50, 100_000_000, 115_200),
      }),
    },
    dmx: {
      options: ['driver'],
      format: 'levels',
      isDmx: true,
      destination: (rest, options) => ({
        kind: 'dmx',
        path: devicePath(rest),
        driver: choiceOption(options, 'driver', DMX_DRIVERS) ?? 'enttec-pro',
      }),
    },
    artnet: {
      options: ['universe'],
      format: 'levels',
      isDmx: true,
      destination: (rest, options) => ({
        kind: 'artnet',
        ...withHost(hostAndPort(rest, 6454)),
        universe: wholeOption(options, 'universe', 0, 32_767, 0),
      }),
    },
    sacn: {
      options: ['universe'],
      format: 'levels',
      isDmx: true,
      destination(rest, options) {
        const { host, port } = hostAndPort(rest, 5568);
        return {
          kind: 'sacn',
          host: host || undefined,
          port,
          universe: wholeOption(options, 'universe', 1, 63_999, 1),
        };
      },
    },
  } satisfies Record<string, TargetKind>),
);

function fileKind(folder: string | undefined): TargetKind {
  return {
    options: ['module'],
    format: 'drive',
    destination(path) {
      if (path === '') throw new TargetMistake('it is empty');
      return path === '-'
        ? { kind: 'stdout' }
        : { kind: 'file', path: folder === undefined ? path : resolve(folder, path) };
    },
  };
}

function parse(text: string, folder: string | undefined, isPaper: boolean): Target {
  const likely = likelyTarget(text);
  if (likely !== undefined) {
    const asFile = /^[/\\]/.test(text) ? '' : ` (for a file of that name, write ./${text})`;
    throw new TargetMistake(`you probably mean ${likely}${asFile}`);
  }
  const split = text.lastIndexOf('?');
  const place = split < 0 ? text : text.slice(0, split);
  const options = new Map(
    [...new URLSearchParams(split < 0 ? '' : text.slice(split + 1))].map(([name, value]) => [
      name.toLowerCase(),
      value,
    ]),
  );
  // One letter before a colon is a Windows drive.
  const prefix = /^([a-z][\w.+-]+):/i.exec(place)?.[1]?.toLowerCase();
  const named = KINDS.get(prefix ?? '');
  const isForeign =
    prefix !== undefined && (/^[^:]+:(\/|\d+$)/.test(place) || nearest(prefix, [...KINDS.keys()]) !== undefined);
  if (!named && isForeign) throw new TargetMistake(`"${prefix}:" is not a kind of target`);
  const kind = named ?? fileKind(folder);

  const allowed = [...kind.options, 'format', 'lut'];
  const stray = [...options.keys()].find((name) => !allowed.includes(name));
  if (stray !== undefined) throw new TargetMistake(`it has no option "${stray}", only ${allowed.join(', ')}`);
  const destination = kind.destination(named ? place.slice(place.indexOf(':') + 1) : place, options);
  const formats: StreamFormat[] = kind.isDmx ? ['levels'] : named ? ['drive', 'levels'] : ['drive', 'levels', 'pins'];
  const lut = (choiceOption(options, 'lut', ['on', 'off']) ?? (kind.isDmx ? 'off' : 'on')) === 'on';
  // Only drive records keep e-paper within its dcBudget.
  const format = choiceOption(options, 'format', formats) ?? (isPaper && lut && !kind.isDmx ? 'drive' : kind.format);
  if (!lut && format !== 'levels')
    throw new TargetMistake(`lut=off needs format=levels, because ${format} is made from the LUT's levels`);
  if (options.has('module') && format !== 'pins') throw new TargetMistake('module= goes only with format=pins');
  const module = options.has('module') ? wholeOption(options, 'module', 0, 65_535, 0) : undefined;
  return { ...destination, text, format, lut, module };
}

/** Reads a TARGET. A relative file path is taken from `folder`, if one is given. `panel` is what it will drive. */
export function parseTarget(text: string, folder?: string, panel?: Panel): Target {
  try {
    return parse(text.trim(), folder, panel !== undefined && isEpaper(panel.scheme));
  } catch (error) {
    if (!(error instanceof TargetMistake)) throw error;
    throw new InputError(`the target "${text}" is not valid: ${error.message}. A target is ${ACCEPTED_FORMS}.`);
  }
}
