import { InvalidArgumentError, type Command } from 'commander';
import { refuseUncalibrated } from '../../calibration/calibrate.js';
import { parseDuration } from '../../common/duration.js';
import { InputError, RunError } from '../../common/errors.js';
import { counted } from '../../common/text.js';
import { refuseToOverwrite, STANDARD_OUTPUT } from '../../files/write.js';
import type { Module, Wall } from '../../model/wall.js';
import { misnamedStreams } from '../../output/targets/check.js';
import { loadWall } from '../../profile/wall.js';
import { commandMeter, modelMeter, typedMeter, type Meter } from '../../commission/measure/meters.js';
import { ModuleDrive } from '../../commission/measure/module-drive.js';
import { defaultLevelCount } from '../../commission/measure/plan.js';
import { Procedure } from '../../commission/measure/procedure.js';
import { ReadingsFile } from '../../commission/measure/readings-file.js';
import { wallToDrive } from '../../runtime/options.js';
import { durationArgument, repeatable } from '../arguments.js';
import { say, sayCodePages } from '../print.js';
import { untilStopped } from '../until-stopped.js';

interface Flags {
  readonly module?: number;
  readonly meter?: string;
  readonly out: string;
  readonly to?: string[];
  readonly settle?: number;
  readonly levels?: number;
  readonly restart?: boolean;
  readonly state?: string;
}

const MODEL = 'model';
const DEFAULT_SETTLE_MS = 1000;

const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
};

const settleArgument = (text: string): number =>
  text === '0' || parseDuration(text) === 0 ? 0 : durationArgument(text);

function moduleOf({ modules }: Wall, address: number | undefined): Module {
  const module = modules.find((each) => each.address === address || (address === undefined && modules.length === 1));
  if (module) return module;
  const cause = address === undefined ? 'Say which module the meter is on' : `The wall has no module ${address}`;
  throw new InputError(
    `${cause}. --module takes an address, from ${modules[0]!.address} to ${modules.at(-1)!.address}.`,
  );
}

function checkOutputs(wall: Wall, { address }: Module, { meter, out }: Flags): void {
  const carriers = wall.outputs.filter(({ addresses }) => addresses.includes(address));
  if (carriers.length === 0 && meter !== MODEL)
    throw new InputError(
      `No output of this wall carries module ${address}. Add one to the profile, or give --to TARGET.`,
    );
  const paths = wall.outputs.flatMap(({ target }) => (target.kind === 'file' ? [target.path] : []));
  refuseToOverwrite(out, [...wall.files, ...paths]);
  if (out === STANDARD_OUTPUT && wall.outputs.some(({ target }) => target.kind === 'stdout'))
    throw new InputError('The stream goes to standard output, so --out needs a file name.');
  for (const warning of misnamedStreams(wall.outputs)) say(`Warning: ${warning}`);
  for (const { target } of carriers.filter((output) => !output.target.lut))
    say(`Warning: ${target.text} carries values from before the LUT, so a calibration will not reach it. Add ?lut=on.`);
}

function meterOf(command: string | undefined, { panel, address }: Module): Meter {
  if (command === undefined) return typedMeter();
  return command === MODEL ? modelMeter(panel) : commandMeter(command, address);
}

async function measure(name: string, flags: Flags): Promise<void> {
  const wall = wallToDrive(loadWall(name), { outputs: flags.to });
  sayCodePages(wall.files);
  const module = moduleOf(wall, flags.module);
  const { panel, address } = module;
  refuseUncalibrated(panel);
  checkOutputs(wall, module, flags);
  const isModelled = flags.meter === MODEL;
  const file = new ReadingsFile(flags.out, panel, address, { isModelled, restart: flags.restart ?? false });
  const stopping = new AbortController();
  const { signal } = stopping;
  const procedure = new Procedure({
    panel,
    file,
    levelCount: flags.levels ?? defaultLevelCount(panel),
    take: (levels) => drive.whileShowing(levels, () => meter.read(levels, signal), signal),
    tell: say,
  });
  if (procedure.isDone) {
    say(`${file.path} has every reading of module ${address}. Add --restart to measure it again.`);
    return;
  }

  file.save();
  const meter = meterOf(flags.meter, module);
  const drive = await ModuleDrive.start(wall, module, {
    settleMs: flags.settle ?? (isModelled ? 0 : DEFAULT_SETTLE_MS),
    needsBoards: !isModelled,
    state: flags.state ?? true,
    notify: ({ message }) => say(message),
  });
  const signals = untilStopped();
  process.on('SIGHUP', () => signals.cancel());
  void signals.stopped.then(() => stopping.abort());
  const kept = (): string => `${file.path} has ${counted(file.readings.length, 'reading')} of module ${address}.`;
  try {
    await procedure.run();
    say(
      `${kept()}${isModelled ? ' They are modelled, not measured.' : ''} Next, measure another module or run calibrate.`,
    );
  } catch (error) {
    if (!signal.aborted && !(error instanceof RunError)) throw error;
    const cause = signal.aborted ? 'Stopped.' : (error as RunError).message;
    throw new RunError(`${cause}\n${kept()} Run the same command again to resume.`);
  } finally {
    meter.close?.();
    file.save(true);
    await drive.close();
  }
}

export function define(command: Command): void {
  command
    .description('step one module through its levels, and read its light for calibrate')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .option('--module <n>', 'the address of the module that the meter is on', wholeNumber(0, 65_535))
    .option('--meter <command>', 'a command that prints one reading, or "model" to rehearse (default: ask for each)')
    .requiredOption('--out <file>', 'the CSV file of readings, which is resumed or added to if it is there')
    .option('--settle <duration>', 'the wait between a step and its reading (default: 1s)', settleArgument)
    .option('--levels <n>', 'how many levels of each layer to read (default: 52 for pwm)', wholeNumber(5, 256))
    .option('--restart', "measure the module again, in place of the file's readings of it")
    .option('--to <target>', "where the stream goes; repeatable, and replaces the profile's outputs", repeatable)
    .option('--state <folder>', "where e-paper's charge is kept, as for run")
    .action(measure);
}
