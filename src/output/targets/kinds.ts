import { LINE_NAMES, type Destination, type StreamFormat, type Target } from '../../model/target.js';
import { ARTNET_PORT } from '../../protocols/artnet.js';
import { SACN_PORT } from '../../protocols/sacn.js';
import { MAX_DATAGRAM_BYTES } from '../../stream/record.js';
import { choiceOption, TargetMistake, wholeOption, type Options } from './options.js';
import { spiDestination, vcomOption } from './panel-options.js';
import { NEEDS_VCOM } from './panels.js';
import { DMX_DRIVER_RATES } from './rates.js';

export type TargetOf<Kind extends Target['kind']> = Extract<Target, { kind: Kind }>;
export type RelayTarget = TargetOf<'artnet' | 'sacn'>;

export const RELAYS = {
  artnet: { name: 'Art-Net', port: ARTNET_PORT, lastUniverse: 32_767 },
  sacn: { name: 'sACN', port: SACN_PORT, lastUniverse: 63_999 },
};

export const isRelay = (target: Target): target is RelayTarget => target.kind in RELAYS;

function hostAndPort(rest: string, defaultPort?: number): { host: string; port: number } {
  const match = /^\/\/(?:\[([0-9a-f:.]+)\]|([\w.-]*))(?::(\d+))?\/?$/i.exec(rest);
  if (!match) throw new TargetMistake('the host or port is not valid');
  const port = match[3] === undefined ? defaultPort : Number(match[3]);
  if (port === undefined || port < 1 || port > 65_535) throw new TargetMistake('it needs a port from 1 to 65535');
  return { host: match[1] ?? match[2]!, port };
}

function withHost<Endpoint extends { host: string }>(endpoint: Endpoint): Endpoint {
  if (endpoint.host === '') throw new TargetMistake('it needs a host');
  return endpoint;
}

function devicePath(rest: string): string {
  const path = rest.replace(/^\/\//, '');
  if (path === '') throw new TargetMistake('it needs a device');
  return path;
}

interface TargetKind {
  /** The options that it takes beside `format` and `lut`. */
  readonly options: readonly string[];
  readonly format: StreamFormat;
  /** It is sent bare values, not records. */
  readonly isDmx?: true;
  /** A record can be lost, and a board can join, without the bridge noticing. */
  readonly isLossy?: true;
  readonly maxRecordBytes?: number;
  /** `rest` is the target's text between its prefix and its options. */
  destination(rest: string, options: Options): Destination;
}

export const FILE_KIND: TargetKind = {
  options: ['module', 'modules', 'driver'],
  format: 'drive',
  destination(path) {
    if (path === '') throw new TargetMistake('it is empty');
    return path === '-' ? { kind: 'stdout' } : { kind: 'file', path };
  },
};

/** By prefix. A new kind needs a `Destination`, an entry here, and a link in ../links/open.ts. */
export const KINDS: ReadonlyMap<string, TargetKind> = new Map(
  Object.entries({
    tcp: { options: [], format: 'drive', destination: (rest) => ({ kind: 'tcp', ...withHost(hostAndPort(rest)) }) },
    udp: {
      options: [],
      format: 'levels',
      isLossy: true,
      maxRecordBytes: MAX_DATAGRAM_BYTES,
      destination: (rest) => ({ kind: 'udp', ...withHost(hostAndPort(rest)) }),
    },
    serial: {
      options: ['baud'],
      format: 'levels',
      isLossy: true,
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
        driver: choiceOption(options, 'driver', Object.keys(DMX_DRIVER_RATES)) ?? 'enttec-pro',
      }),
    },
    spi: {
      options: ['chip', ...LINE_NAMES, 'vcom'],
      format: 'levels',
      destination: (rest, options) => spiDestination(devicePath(rest), options),
    },
    it8951: {
      options: ['vcom'],
      format: 'levels',
      destination(rest, options) {
        const [path, vcom] = [devicePath(rest), vcomOption(options)];
        if (vcom === undefined) throw new TargetMistake(`it has no vcom. ${NEEDS_VCOM}`);
        return { kind: 'it8951', path, vcom };
      },
    },
    artnet: {
      options: ['universe'],
      format: 'levels',
      isDmx: true,
      destination: (rest, options) => ({
        kind: 'artnet',
        ...withHost(hostAndPort(rest, ARTNET_PORT)),
        universe: wholeOption(options, 'universe', 0, RELAYS.artnet.lastUniverse, 0),
      }),
    },
    sacn: {
      options: ['universe'],
      format: 'levels',
      isDmx: true,
      destination(rest, options) {
        const { host, port } = hostAndPort(rest, SACN_PORT);
        const universe = wholeOption(options, 'universe', 1, RELAYS.sacn.lastUniverse, 1);
        return { kind: 'sacn', host: host || undefined, port, universe };
      },
    },
  } satisfies Record<Exclude<Target['kind'], 'file' | 'stdout'>, TargetKind>),
);

export const kindOf = (target: Target): TargetKind => KINDS.get(target.kind) ?? FILE_KIND;

/** A DMX line has no addresses: its modules are simply the first, the second and so on. */
export const isDmx = (target: Target): boolean => kindOf(target).isDmx === true;
