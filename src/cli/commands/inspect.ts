import { resolve } from 'node:path';
import type { Command } from 'commander';
import { StreamInspector, type StreamSummary } from '../../simulation/board/inspector.js';
import { describeDamage, describeLosses } from '../../simulation/board/losses.js';
import { PinSampler } from '../../simulation/board/pins.js';
import { VcdWriter } from '../../simulation/board/vcd.js';
import type { VirtualBoard } from '../../simulation/board/virtual-board.js';
import { InputError, RunError } from '../../common/errors.js';
import { refuseToOverwrite, STANDARD_OUTPUT, WholeFile } from '../../files/write.js';
import { isEpaper, type ChipName } from '../../model/panel.js';
import { boardModulesOption, driverOption } from '../arguments.js';
import { print, printJson, say } from '../print.js';
import { streamChunks } from './inspect/input.js';
import { summaryText } from './inspect/summary.js';
import { wallImage, wholeArgument } from '../wall-image.js';

interface Options {
  readonly json?: true;
  readonly png?: string;
  readonly scale?: number;
  readonly vcd?: string;
  readonly module?: number;
  readonly modules?: readonly number[];
  readonly driver?: ChipName;
  readonly tick?: number;
  readonly strict?: true;
}

function checkOptions(path: string, { png, vcd, scale, module, modules, driver, tick, json }: Options): void {
  if (scale !== undefined && png === undefined) throw new InputError('--scale goes with --png.');
  if (module !== undefined && vcd === undefined) throw new InputError('--module goes with --vcd.');
  if ((modules ?? driver) && vcd === undefined) throw new InputError('--modules and --driver go with --vcd.');
  if (tick !== undefined && (png ?? vcd) === undefined) throw new InputError('--tick goes with --png or --vcd.');
  if (png !== undefined && vcd !== undefined && resolve(png) === resolve(vcd))
    throw new InputError('--png and --vcd need a file each.');
  for (const output of [png, vcd]) {
    if (output === '') throw new InputError('--png and --vcd need the name of a file.');
    if (output === STANDARD_OUTPUT && json)
      throw new InputError('--json takes standard output, so --png and --vcd need the name of a file.');
    if (output !== undefined) refuseToOverwrite(output, [path === '-' ? '/dev/stdin' : path]);
  }
}

/** Takes a stream's pieces, and then undefined for its end. */
function vcdSink(file: WholeFile, { module, modules, driver, tick = Infinity }: Options): (chunk?: Uint8Array) => void {
  const sampler = new PinSampler(modules ?? module, driver);
  const writer = new VcdWriter();
  return (chunk) => {
    for (const cycle of sampler.cycles(chunk)) if (cycle.tick <= tick) file.write(writer.add(cycle));
    if (chunk) return;
    if (writer.isEmpty) throw new InputError('There are no pins to write: the stream has no picture for that module.');
    file.write(writer.finish());
  };
}

function refuseIfEmpty(name: string, { records, bytes, damage, losses }: StreamSummary): void {
  if (records.total > 0) return;
  if (bytes === 0) throw new InputError(`${name} is empty.`);
  if (losses.unknown + losses.ignored > 0 || damage.some(({ cause }) => cause !== 'noise')) {
    const faults = [...describeLosses(losses), ...damage.slice(0, 1).map(describeDamage)];
    throw new InputError(`${name} has no record that can be used: ${faults.join('; ')}.`);
  }
  throw new InputError(
    `${name} is not a driver stream: it has no EWDS record. To make one from a capture, use render.`,
  );
}

function explainDarkness(board: VirtualBoard, { scheme, ticks }: StreamSummary): void {
  if (scheme === null || isEpaper(scheme) || !ticks || ticks.count < 2) return;
  if (board.addresses.every((address) => !board.levelsOf(address)?.some(Boolean)))
    say(
      `The last picture is blank, as onExit leaves it. For an earlier one, add --tick ${Math.max(0, ticks.last - 1)}.`,
    );
}

async function inspect(path: string, options: Options): Promise<void> {
  checkOptions(path, options);
  const name = path === '-' ? 'Standard input' : path;
  const inspector = new StreamInspector(options.tick);
  const drafts: WholeFile[] = [];
  const draft = (file: string | undefined): WholeFile | undefined =>
    file === undefined ? undefined : drafts[drafts.push(new WholeFile(file)) - 1];
  const abandon = (): void => drafts.forEach((file) => file.abandon());
  let summary: StreamSummary;
  try {
    const [png, vcd] = [draft(options.png), draft(options.vcd)];
    const toVcd = vcd && vcdSink(vcd, options);
    for await (const chunk of streamChunks(path, abandon)) {
      inspector.push(chunk);
      toVcd?.(chunk);
    }
    summary = inspector.finish();
    refuseIfEmpty(name, summary);
    toVcd?.();
    png?.write(wallImage(inspector.board, options.scale));
    for (const file of drafts) file.finish();
  } finally {
    abandon();
  }

  if (options.json) printJson(summary);
  else ([options.png, options.vcd].includes(STANDARD_OUTPUT) ? say : print)(summaryText(summary));
  if (options.png !== undefined && options.tick === undefined) explainDarkness(inspector.board, summary);
  const losses = describeLosses(summary.losses).join(', ');
  if (options.strict && losses) throw new RunError(`${name} is not whole: ${losses}.`);
}

export function define(command: Command): void {
  command
    .description('summarise a driver stream, draw it, or turn it into pin signals')
    .argument('<stream>', 'a stream file, or - for standard input')
    .option('--json', 'print the summary as JSON')
    .option('--png <file>', 'draw how the wall would look at the end')
    .option('--scale <n>', 'image pixels across each wall pixel (default: 1)', wholeArgument(1, 256))
    .option('--vcd <file>', "write one board's bus for PulseView or GTKWave")
    .option('--module <address>', 'the module for --vcd (default: the lowest)', wholeArgument(0, 65_535))
    .addOption(boardModulesOption('the modules for --vcd, on a board with several'))
    .addOption(driverOption("the driver chips for --vcd (default: the panel's pins.driver, or hd66204)"))
    .option('--tick <n>', 'draw the wall at this tick, and end the VCD there', wholeArgument(0, 2 ** 32 - 1))
    .option('--strict', 'exit 1 if the stream has damage or losses')
    .action(inspect);
}
