import { InputError } from '../common/errors.js';
import { formatRanges } from '../common/ranges.js';
import { busOf, chipOf, fullBoard, type Bus } from '../drive/chips/bus.js';
import type { ChipName, Panel } from '../model/panel.js';
import { boardAddresses, type Module, type OutputSettings, type Wall } from '../model/wall.js';
import { outputBudget } from '../output/targets/budget.js';
import { MODULES_PER_UNIVERSE } from '../output/targets/dmx-layout.js';
import { parseTarget } from '../output/targets/parse.js';
import { recordOptions } from '../output/targets/record-options.js';
import { BOARDS, type BoardName, type Input } from './boards.js';
import { checkBoard, checkScheme, hasAddressSwitch } from './limits.js';

const DMX_BAUD = 250_000;
const DEFAULT_BAUD = 115_200;
const LOWEST_BAUD = 1200;
const HIGHEST_SWITCH = 255;

export interface FirmwareRequest {
  readonly board: BoardName;
  readonly input: Input;
  /** By default, that of the wall's serial output for the module. */
  readonly baud?: number;
  /** By default, the panel's. */
  readonly driver?: ChipName;
  /** The board's modules, rising. By default, a full board from the lowest address. */
  readonly modules?: readonly number[];
  /** Short for `modules` with one address. */
  readonly module?: number;
}

/** Everything that goes into one image, checked. */
export interface FirmwarePlan {
  readonly board: BoardName;
  readonly input: Input;
  readonly baud: number;
  readonly panel: Panel;
  readonly holdMs: number;
  readonly bus: Bus;
  readonly modules: readonly Module[];
  /** What the line calls those modules. */
  readonly addresses: readonly number[];
  /** What the switch must be set to, on a board that has one. Its image then holds no address. */
  readonly addressSwitch: number | undefined;
  readonly warnings: readonly string[];
}

const figure = (value: number): string => value.toLocaleString('en');

function moduleOf({ modules }: Wall, address: number | undefined): Module {
  const module = address === undefined ? modules[0] : modules.find((each) => each.address === address);
  if (module) return module;
  throw new InputError(
    `There is no module ${address!}. The modules are ${formatRanges(modules.map((each) => each.address))}.`,
  );
}

function baudOf({ board, input, baud }: FirmwareRequest, output: OutputSettings | undefined): number {
  if (input === 'dmx') {
    if (baud === undefined || baud === DMX_BAUD) return DMX_BAUD;
    throw new InputError(`DMX always runs at ${figure(DMX_BAUD)} baud. --baud is for --input stream.`);
  }
  const chosen = baud ?? (output?.target.kind === 'serial' ? output.target.baud : DEFAULT_BAUD);
  const { title, highestBaud } = BOARDS[board];
  if (chosen >= LOWEST_BAUD && chosen <= highestBaud) return chosen;
  const source = baud === undefined ? ", which the wall's output has" : '';
  throw new InputError(
    `The ${title} takes ${figure(LOWEST_BAUD)} to ${figure(highestBaud)} baud, not ${figure(chosen)}${source}.`,
  );
}

/** The output that would reach the module's board, if the profile has one. */
function outputOf({ outputs }: Wall, { address }: Module, input: Input): OutputSettings | undefined {
  const kinds = input === 'dmx' ? ['dmx', 'artnet', 'sacn'] : ['serial'];
  return outputs.find(({ target, addresses }) => kinds.includes(target.kind) && addresses.includes(address));
}

function addressOnLine(wall: Wall, module: Module, input: Input, output: OutputSettings | undefined): number {
  const place = output ? output.addresses.indexOf(module.address) : wall.modules.indexOf(module);
  if (input === 'dmx') return place % MODULES_PER_UNIVERSE;
  return output ? boardAddresses(output)[place]! : module.address;
}

function outputWarnings(output: OutputSettings, input: Input, baud: number): string[] {
  const { target } = output;
  const { format, lut } = recordOptions(output);
  const faults = [
    target.kind === 'serial' && target.baud !== baud && `runs at ${figure(target.baud)} baud, and this image does not`,
    format === 'drive' && 'sends drive records, and the firmware takes only levels. Remove format=drive',
    input === 'dmx' && lut && 'applies the LUT, and the firmware would apply it again. Remove lut=on',
  ];
  return faults.flatMap((fault) => (fault ? [`The output ${target.text} ${fault}.`] : []));
}

/** One module makes do with the default speed, and several do not. */
function speedWarnings(wall: Wall, modules: readonly Module[], baud: number): string[] {
  const addresses = modules.map(({ address }) => address);
  const { frameRate } = outputBudget(wall, { target: parseTarget(`serial:/dev/ttyUSB0?baud=${baud}`), addresses });
  if (modules.length === 1 || frameRate >= wall.fps) return [];
  return [
    `At ${figure(baud)} baud these modules get ${Math.floor(frameRate)} of the wall's ${wall.fps} pictures a second. ` +
      '"ewd-bridge check --parts" gives the --baud that they need.',
  ];
}

/** These work in the bridge, before the layers' LUTs. */
function dmxWarnings({ colourLut, dither }: Panel): string[] {
  const keys = [...(colourLut ? ['colourLut'] : []), ...(dither ? ['dither'] : [])];
  return keys.map((key) => `The board does not apply the panel's ${key}. With --input stream, the bridge does.`);
}

/** What the modules on one board must have in common. Their LUTs may differ. */
export const sharedPart = ({ rate, order, reset, pins, layers }: Panel): string =>
  JSON.stringify([rate, order, reset, pins, layers.map(({ colour }) => colour)]);

const builtInPart = (panel: Panel): string => sharedPart(panel) + JSON.stringify(panel.layers);

function panelWarnings({ modules }: Wall, { address, panel }: Module): string[] {
  const own = builtInPart(panel);
  const unlike = new Set([...new Set(modules.map((each) => each.panel))].filter((each) => builtInPart(each) !== own));
  if (unlike.size === 0) return [];
  const others = formatRanges(modules.filter((each) => unlike.has(each.panel)).map((each) => each.address));
  return [`This image has the panel of module ${address}. It differs for ${others}: build theirs with --module.`];
}

/** The modules that were asked for, or else as many after the first as suit its board and its line. */
function modulesOf(wall: Wall, first: Module, request: FirmwareRequest): Module[] {
  const { input, driver, modules, module } = request;
  const output = outputOf(wall, first, input);
  const isAlike = (each: Module): boolean => sharedPart(each.panel) === sharedPart(first.panel);
  const isOnLine = (each: Module): boolean => outputOf(wall, each, input) === output;
  if (module !== undefined) return [first];
  if (!modules) {
    const full = wall.modules.slice(0, fullBoard(first.panel, chipOf(first.panel, driver)));
    const end = full.findIndex((each) => !isAlike(each) || !isOnLine(each));
    return end < 0 ? full : full.slice(0, end);
  }
  const asked = modules.map((address) => moduleOf(wall, address));
  const [unlike, elsewhere] = [asked.find((each) => !isAlike(each)), asked.find((each) => !isOnLine(each))];
  const apart = (other: Module, cause: string): InputError =>
    new InputError(`Modules ${first.address} and ${other.address} cannot share a board: ${cause}.`);
  if (unlike) throw apart(unlike, 'their panels differ in rate, order, reset or pins');
  if (elsewhere) throw apart(elsewhere, 'they are not on the same serial output');
  return asked;
}

/** Throws an InputError for whatever the board could not do. */
export function planFirmware(wall: Wall, request: FirmwareRequest): FirmwarePlan {
  const { board, input } = request;
  const chosen = request.module ?? request.modules?.[0];
  const first = moduleOf(wall, chosen);
  const { panel } = first;
  checkScheme(panel);
  const modules = modulesOf(wall, first, request);
  const bus = busOf(panel, chipOf(panel, request.driver), modules.length);
  checkBoard(panel, bus, request);
  const output = outputOf(wall, first, input);
  const baud = baudOf(request, output);
  const addresses = modules.map((module) => addressOnLine(wall, module, input, output));
  const addressSwitch = hasAddressSwitch(bus) ? addresses[0]! : undefined;
  if (addressSwitch !== undefined && addressSwitch > HIGHEST_SWITCH)
    throw new InputError(
      `Module ${first.address} is number ${addressSwitch} on its line, and the address switch ends at ${HIGHEST_SWITCH}. ` +
        'Give its serial output a firstAddress of 0.',
    );
  const warnings = [
    ...(chosen === undefined && hasAddressSwitch(bus) ? panelWarnings(wall, first) : []),
    ...(input === 'dmx' ? dmxWarnings(panel) : []),
    ...(output ? outputWarnings(output, input, baud) : []),
    ...speedWarnings(wall, modules, baud),
  ];
  return { board, input, baud, panel, holdMs: wall.holdMs, bus, modules, addresses, addressSwitch, warnings };
}
