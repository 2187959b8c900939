import { extname } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { STANDARD_OUTPUT, writeWholeFiles } from '../../files/write.js';
import { BOARD_NAMES, BOARDS, INPUTS, type BoardName } from '../../firmware/boards.js';
import { buildFirmware, type FirmwareImage, type ImageFormat } from '../../firmware/build.js';
import { planFirmware, type FirmwarePlan, type FirmwareRequest } from '../../firmware/plan.js';
import { loadWall } from '../../profile/wall.js';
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
    `For module ${plan.module}, set the address switch to ${plan.addressSwitch}.`,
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
    .action(run);
}
