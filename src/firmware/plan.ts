import { InputError } from '../common/errors.js';
import { formatRanges } from '../common/ranges.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import { boardAddresses, type Module, type OutputSettings, type Wall } from '../model/wall.js';
import { DMX_MODULE_CHANNELS, MODULES_PER_UNIVERSE } from '../output/targets/dmx-layout.js';
import { recordOptions } from '../output/targets/record-options.js';
import { refuseWithoutPins } from '../simulation/board/pins.js';
import { BOARDS, type BoardName, type Input } from './boards.js';

const DMX_BAUD = 250_000;
const DEFAULT_BAUD = 115_200;
const LOWEST_BAUD = 1200;
const HIGHEST_SWITCH = 255;

export interface FirmwareRequest {
  readonly board: BoardName;
  readonly input: Input;
  /** By default, that of the wall's serial output for the module. */
  readonly baud?: number;
  /** The address of the module whose panel is used. By default, the lowest. */
  readonly module?: number;
}

/** Everything that goes into one image, checked. */
export interface FirmwarePlan {
  readonly board: BoardName;
  readonly input: Input;
  readonly baud: number;
  readonly panel: Panel;
  readonly holdMs: number;
  readonly module: number;
  /** What that module's address switch must be set to. The image itself holds no address. */
  readonly addressSwitch: number;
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

function checkPanel(panel: Panel, { board, input }: FirmwareRequest): void {
  if (panel.scheme !== 'pwm') {
    const cure = panel.scheme === 'epd-grey' ? ' For an e-paper controller, use "ewd-bridge waveform --export".' : '';
    throw new InputError(`The firmware drives a pwm module, and this wall's scheme is ${panel.scheme}.${cure}`);
  }
  refuseWithoutPins(panel.scheme, panel);
  const channels = levelsPerModule(panel);
  if (input === 'dmx' && channels > DMX_MODULE_CHANNELS)
    throw new InputError(
      `DMX gives a module ${DMX_MODULE_CHANNELS} channels, and this one needs ${channels}. Use --input stream.`,
    );
  const layers = panel.layers.length === 1 ? 'oneLayer' : 'threeLayers';
  const highest = BOARDS[board].highestRate[layers];
  if (panel.rate <= highest) return;
  const other = panel.rate <= BOARDS.pico.highestRate[layers] ? ', or use --board pico' : '';
  throw new InputError(
    `The ${BOARDS[board].title} cannot keep a rate of ${panel.rate} cycles a second: its highest for this module is ${highest}. ` +
      `Set "rate: ${highest}" in the panel profile${other}.`,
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

function switchOf(wall: Wall, module: Module, input: Input, output: OutputSettings | undefined): number {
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

/** These work in the bridge, before the layers' LUTs. */
function dmxWarnings({ colourLut, dither }: Panel): string[] {
  const keys = [...(colourLut ? ['colourLut'] : []), ...(dither ? ['dither'] : [])];
  return keys.map((key) => `The board does not apply the panel's ${key}. With --input stream, the bridge does.`);
}

const builtInPart = ({ rate, order, reset, pins, layers }: Panel): string =>
  JSON.stringify([rate, order, reset, pins, layers]);

function panelWarnings({ modules }: Wall, { address, panel }: Module): string[] {
  const own = builtInPart(panel);
  const unlike = new Set([...new Set(modules.map((each) => each.panel))].filter((each) => builtInPart(each) !== own));
  if (unlike.size === 0) return [];
  const others = formatRanges(modules.filter((each) => unlike.has(each.panel)).map((each) => each.address));
  return [`This image has the panel of module ${address}. It differs for ${others}: build theirs with --module.`];
}

/** Throws an InputError for whatever the board could not do. */
export function planFirmware(wall: Wall, request: FirmwareRequest): FirmwarePlan {
  const { board, input } = request;
  const module = moduleOf(wall, request.module);
  checkPanel(module.panel, request);
  const output = outputOf(wall, module, input);
  const baud = baudOf(request, output);
  const addressSwitch = switchOf(wall, module, input, output);
  if (addressSwitch > HIGHEST_SWITCH)
    throw new InputError(
      `Module ${module.address} is number ${addressSwitch} on its line, and the address switch ends at ${HIGHEST_SWITCH}. ` +
        'Give its serial output a firstAddress of 0.',
    );
  const warnings = [
    ...(request.module === undefined ? panelWarnings(wall, module) : []),
    ...(input === 'dmx' ? dmxWarnings(module.panel) : []),
    ...(output ? outputWarnings(output, input, baud) : []),
  ];
  return {
    board,
    input,
    baud,
    panel: module.panel,
    holdMs: wall.holdMs,
    module: module.address,
    addressSwitch,
    warnings,
  };
}
