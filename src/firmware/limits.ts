import { InputError } from '../common/errors.js';
import { counted } from '../common/text.js';
import { busOf, CHIPS, stepsInSubframe, type Bus } from '../drive/chips/bus.js';
import { levelsPerModule, type Panel } from '../model/panel.js';
import { DMX_MODULE_CHANNELS } from '../output/targets/dmx-layout.js';
import { BOARDS, type Board, type BoardName, type Input } from './boards.js';

interface BoardChoice {
  readonly board: BoardName;
  readonly input: Input;
}

export const SUBFRAMES = 256;
/** With a wider bus, the port has no pins left for a switch, and the addresses are built into the image. */
export const hasAddressSwitch = ({ chip }: Bus): boolean => chip.lanes === 1;

/** Cycles a second: the least of what the chips' clock and the processor allow. */
export function highestRate(board: Board, bus: Bus): number {
  const stepNs = Math.ceil(bus.chip.shortestStepNs / board.cycleNs) * board.cycleNs;
  const byChips = 1e9 / (stepNs * stepsInSubframe(bus) * SUBFRAMES);
  return Math.floor(Math.min(board.highestRate, byChips, board.mostClocksTimesRate / bus.clocks));
}

/** True if two sets of subframes fit in RAM, with the levels that are arriving, staged, shown and waiting. */
function fitsInRam(board: Board, { clocks, dataLines, places }: Bus): boolean {
  const planeBytes = 4 * (Math.floor((clocks * dataLines) / 32) + 1);
  return 2 * SUBFRAMES * planeBytes + (3 + board.onceSlots) * places.length <= board.pictureRamBytes;
}

export function checkScheme({ scheme }: Panel): void {
  if (scheme === 'pwm') return;
  const cure = scheme === 'epd-grey' ? ' For an e-paper controller, use "ewd-bridge waveform --export".' : '';
  throw new InputError(`The firmware drives a pwm module, and this wall's scheme is ${scheme}.${cure}`);
}

/** The cures for a bus that is too long for its board, other than a lower rate. */
function shorterBuses(panel: Panel, { chip, places }: Bus, { board, input }: BoardChoice): string[] {
  const modules = places.length / levelsPerModule(panel);
  const serves = (bus: Bus, on = BOARDS.pico): boolean => panel.rate <= highestRate(on, bus) && fitsInRam(on, bus);
  for (let fewer = modules - 1; fewer > 0; fewer--)
    if (serves(busOf(panel, chip, fewer), BOARDS[board])) return [`give it ${counted(fewer, 'module')}`];
  if (serves(busOf(panel, chip, 1))) return ['use --board pico'];
  const flags = [board !== 'pico' && '--board pico', input !== 'stream' && '--input stream', '--driver hv57708'];
  return serves(busOf(panel, CHIPS.hv57708, 1)) ? [`use ${flags.filter(Boolean).join(' ')}`] : [];
}

/** Throws an InputError if the board cannot drive this bus. */
export function checkBoard(panel: Panel, bus: Bus, request: BoardChoice): void {
  const board = BOARDS[request.board];
  const channels = levelsPerModule(panel);
  if (bus.chip.lanes > board.mostLanes)
    throw new InputError(`The ${board.title} has too few pins for the ${bus.chip.title}'s bus. Use --board pico.`);
  if (request.input === 'dmx' && !hasAddressSwitch(bus))
    throw new InputError(`A board of ${bus.chip.title} drivers takes only the stream. Use --input stream.`);
  if (request.input === 'dmx' && channels > DMX_MODULE_CHANNELS)
    throw new InputError(
      `DMX gives a module ${DMX_MODULE_CHANNELS} channels, and this one needs ${channels}. Use --input stream.`,
    );
  const modules = bus.places.length / channels;
  const these = modules === 1 ? 'this module' : `these ${modules} modules`;
  if (!fitsInRam(board, bus)) {
    const [cure = 'divide the panel into smaller modules'] = shorterBuses(panel, bus, request);
    throw new InputError(`The ${board.title} has too little RAM for ${these}: ${cure}.`);
  }
  const highest = highestRate(board, bus);
  if (panel.rate <= highest) return;
  const cures = [`Set "rate: ${highest}" in the panel profile`, ...shorterBuses(panel, bus, request)];
  throw new InputError(
    `The ${board.title} cannot keep a rate of ${panel.rate} cycles a second: its highest for ${these} is ${highest}. ` +
      `${cures.join(', or ')}.`,
  );
}
