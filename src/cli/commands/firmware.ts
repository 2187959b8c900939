import { extname } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { formatRanges, namedModules } from '../../common/ranges.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import { BOARD_NAMES, BOARDS, INPUTS, type BoardName } from '../../firmware/boards.js';
import { buildFirmware, type FirmwareImage, type ImageFormat } from '../../firmware/build.js';
import { planFirmware, type FirmwarePlan, type FirmwareRequest } from '../../firmware/plan.js';
import { loadWall } from '../../profile/wall.js';
import { boardModulesOption, driverOption } from '../arguments.js';
import { print, say, sayCodePages } from '../print.js';

/** The first is used for a name with none of these endings. */
const FORMATS: Readonly<Record<BoardName, readonly ImageFormat[]>> = {
  pico: ['uf2'],
  stm32f103: ['bin', 'hex', 'elf'],
};

const figure = (value: number): string => value.toLocaleString('en');
const kilobytes = (bytes: number): string => `${figure(Math.ceil(bytes / 102.4) / 10)} KiB`;

function wholeNumber(text: string): number {
  if (!/^(\d{1,9}|\d{1,3}(,\d{3}){1,2})$/.test(text)) throw new InvalidArgumentError('Write a whole number.');
  return Number(text.replaceAll(',', ''));
}

function formatOf(board: BoardName, out: string): ImageFormat {
  const ending = extname(out).slice(1).toLowerCase();
  const named = Object.values(FORMATS)
    .flat()
    .find((format) => format === ending);
  if (named === undefined) return FORMATS[board][0]!;
  if (FORMATS[board].includes(named)) return named;
  const endings = FORMATS[board].map((format) => `.${format}`).join(' or ');
  throw new InputError(`An image for the ${BOARDS[board].title} is a ${endings} file, not .${named}.`);
}

function wiring({ modules, addresses, addressSwitch, bus, panel }: FirmwarePlan): string[] {
  const own = namedModules(modules.map(({ address }) => address));
  if (addressSwitch !== undefined) return [`For ${own}, set the address switch to ${addressSwitch}.`];
  const lanes = bus.lanes.flatMap((chips, lane) => {
    const names = chips.map(({ module, layer, part }, at) => {
      const lead = chips[at - 1]?.module === module ? '' : `module ${modules[module]!.address} `;
      return `${lead}${panel.layers[layer]!.colour}${part > 0 ? ` ${part + 1}` : ''}`;
    });
    return chips.length === 0 ? [] : `  GP${4 * lane}-GP${4 * lane + 3}: ${names.join(', ')}`;
  });
  return [
    `It has no address switch: it is for ${own}, and takes ${formatRanges(addresses)} from its line.`,
    `Chain its ${bus.chip.title} drivers in this order, from the board, and tie ${bus.chip.tiedHigh.join(' and ')} high:`,
    ...lanes,
  ];
}

function summary(plan: FirmwarePlan, image: FirmwareImage, format: ImageFormat, out: string): string {
  const { title, flashBytes, ramBytes } = BOARDS[plan.board];
  const { name, rate, order } = plan.panel;
  const input = plan.input === 'dmx' ? 'DMX' : `levels records at ${figure(plan.baud)} baud`;
  const flashing =
    format === 'uf2'
      ? 'Hold BOOTSEL while you plug the Pico in, and copy the file to the drive RPI-RP2.'
      : 'Write it to the flash at 0x08000000, with an ST-Link or the serial boot loader.';
  return [
    `Wrote ${out} for the ${title}. It takes ${input}.`,
    `It drives "${name}" at ${rate} cycles a second, in ${order} order.`,
    `It uses ${kilobytes(image.flashBytes)} of ${kilobytes(flashBytes)} of flash, and ${kilobytes(image.ramBytes)} of ${kilobytes(ramBytes)} of RAM.`,
    flashing,
    ...wiring(plan),
    'This firmware has run only in emulators. Follow "First light" in docs/firmware.md before you connect a panel.',
  ].join('\n');
}

function run(wallName: string, { out, ...request }: FirmwareRequest & { out: string }): void {
  const wall = loadWall(wallName);
  sayCodePages(wall.files);
  const plan = planFirmware(wall, request);
  const format = formatOf(plan.board, out);
  const image = buildFirmware(plan, format);
  writeWholeFiles([{ path: out, data: image.file }], wall.files);
  if (out !== STANDARD_OUTPUT) print(summary(plan, image, format, out));
  if (image.remarks) say(image.remarks);
  for (const warning of plan.warnings) say(`Warning: ${warning}`);
}

export function define(command: Command): void {
  command
    .description('build the firmware for a driver board')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .addOption(new Option('--board <board>', 'the microcontroller').choices(BOARD_NAMES).makeOptionMandatory())
    .addOption(new Option('--input <input>', 'what its line carries').choices(INPUTS).makeOptionMandatory())
    .requiredOption('--out <file>', 'the image: .uf2 for the Pico; .bin, .hex or .elf for the STM32')
    .option('--baud <n>', "the stream's speed (default: that of the wall's serial output, or 115200)", wholeNumber)
    .option('--module <n>', 'the module whose panel is used (default: the lowest address)', wholeNumber)
    .addOption(driverOption("the driver chips (default: the panel's pins.driver, or hd66204)"))
    .addOption(boardModulesOption("the board's modules, such as 0-7 (default: a full board from the lowest)"))
    .action(run);
}
