import { InvalidArgumentError, Option, type Command } from 'commander';
import { refuseUncalibrated } from '../../calibration/calibrate.js';
import { parseDuration } from '../../common/duration.js';
import { InputError, RunError } from '../../common/errors.js';
import { namedModules } from '../../common/ranges.js';
import { counted } from '../../common/text.js';
import { refuseToOverwrite, STANDARD_OUTPUT } from '../../files/write.js';
import type { Module, Wall } from '../../model/wall.js';
import { misnamedStreams } from '../../output/targets/check.js';
import { loadWall } from '../../profile/wall.js';
import { pickAddresses } from '../../profile/wall-outputs.js';
import { Keyboard } from '../../commission/measure/keyboard.js';
import { commandMeter, modelMeter, typedMeter, type Meter } from '../../commission/measure/meters.js';
import { ModuleDrive } from '../../commission/measure/module-drive.js';
import { defaultLevelCount } from '../../commission/measure/plan.js';
import { Procedure } from '../../commission/measure/procedure.js';
import { QUICK_READINGS } from '../../commission/measure/quick-plan.js';
import { ReadingsFile } from '../../commission/measure/readings-file.js';
import { wallToDrive } from '../../runtime/options.js';
import { durationArgument, repeatable } from '../arguments.js';
import { say, sayCodePages } from '../print.js';
import { untilStopped } from '../until-stopped.js';

interface Flags {
  readonly module?: number;
  readonly modules?: string;
  readonly quick?: boolean;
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

function modulesOf({ modules }: Wall, { module: address, modules: list }: Flags): Module[] {
  if (list !== undefined) {
    const wanted = new Set(
      pickAddresses(
        list,
        modules.map((each) => each.address),
      ),
    );
    return modules.filter((each) => wanted.has(each.address));
  }
  const module = modules.find((each) => each.address === address || (address === undefined && modules.length === 1));
  if (module) return [module];
  const cause = address === undefined ? 'Say which module the meter is on' : `The wall has no module ${address}`;
  throw new InputError(
    `${cause}. --module takes an address, from ${modules[0]!.address} to ${modules.at(-1)!.address}, and --modules takes several.`,
  );
}

function checkOutputs(wall: Wall, modules: readonly Module[], { meter, out }: Flags): void {
  const wanted = new Set(modules.map(({ address }) => address));
  const carriers = wall.outputs.filter(({ addresses }) => addresses.some((address) => wanted.has(address)));
  const carried = new Set(carriers.flatMap(({ addresses }) => addresses));
  const uncarried = [...wanted].filter((address) => !carried.has(address));
  if (uncarried.length > 0 && meter !== MODEL)
    throw new InputError(
      `No output of this wall carries ${namedModules(uncarried)}. Add one to the profile, or give --to TARGET.`,
    );
  const paths = wall.outputs.flatMap(({ target }) => (target.kind === 'file' ? [target.path] : []));
  refuseToOverwrite(out, [...wall.files, ...paths]);
  if (out === STANDARD_OUTPUT && wall.outputs.some(({ target }) => target.kind === 'stdout'))
    throw new InputError('The stream goes to standard output, so --out needs a file name.');
  for (const warning of misnamedStreams(wall.outputs)) say(`Warning: ${warning}`);
  for (const { target } of carriers.filter((output) => !output.target.lut))
    say(`Warning: ${target.text} carries values from before the LUT, so a calibration will not reach it. Add ?lut=on.`);
}

function meterOf(command: string | undefined, { panel, address }: Module, keyboard: Keyboard): Meter {
  if (command === undefined) return typedMeter(keyboard);
  return command === MODEL ? modelMeter(panel) : commandMeter(command, address);
}

/** Waits for the meter to be moved. False if the module is to be skipped. */
async function isMeterOn({ address, x, y }: Module, keyboard: Keyboard, signal: AbortSignal): Promise<boolean> {
  const prompt = `Module ${address}, at x ${x} and y ${y}, is white. Put the meter on it and press Enter, or type s to skip it: `;
  for (;;) {
    const answer = (await keyboard.ask(prompt, signal))?.trim();
    if (answer === undefined) throw new RunError(`\nThe input ended before the meter was on module ${address}.`);
    if (/^(s|skip)?$/i.test(answer)) return answer === '';
  }
}

async function measure(name: string, flags: Flags): Promise<void> {
  const wall = wallToDrive(loadWall(name), { outputs: flags.to });
  sayCodePages(wall.files);
  const modules = modulesOf(wall, flags);
  const [first, addresses] = [modules[0]!, modules.map(({ address }) => address)];
  refuseUncalibrated(first.panel);
  checkOutputs(wall, modules, flags);
  const isModelled = flags.meter === MODEL;
  const file = new ReadingsFile(flags.out, first.panel, first.address, {
    isModelled,
    restart: flags.restart ? addresses : [],
  });
  const stopping = new AbortController();
  const { signal } = stopping;
  const keyboard = new Keyboard();
  const procedureOf = (module: Module): Procedure => {
    const meter = meterOf(flags.meter, module, keyboard);
    file.turnTo(module.address, module.panel);
    return new Procedure({
      panel: module.panel,
      file,
      levelCount: flags.levels ?? defaultLevelCount(module.panel),
      isQuick: flags.quick,
      take: (levels) => drive.whileShowing(levels, () => meter.read(levels, signal), signal),
      tell: say,
    });
  };
  const begun = new Set([...file.others, ...file.readings].map(({ module }) => module));
  const left = modules.filter((module) => !begun.has(module.address) || !procedureOf(module).isDone);
  if (left.length === 0) {
    say(`${file.path} has every reading of ${namedModules(addresses)}. Add --restart to measure again.`);
    return;
  }

  file.save();
  const drive = await ModuleDrive.start(wall, left[0]!, {
    settleMs: flags.settle ?? (isModelled ? 0 : DEFAULT_SETTLE_MS),
    needsBoards: !isModelled,
    state: flags.state ?? true,
    notify: ({ message }) => say(message),
  });
  const signals = untilStopped();
  process.on('SIGHUP', () => signals.cancel());
  void signals.stopped.then(() => stopping.abort());
  const kept = (): string => `${file.path} has ${counted(file.readings.length, 'reading')} of module ${file.address}.`;
  try {
    for (const [done, module] of left.entries()) {
      const procedure = procedureOf(module);
      if (flags.modules !== undefined) {
        await drive.mark(module, signal);
        if (!isModelled && !(await isMeterOn(module, keyboard, signal))) continue;
      }
      await procedure.run();
      say(done + 1 < left.length ? `${kept()} ${counted(left.length - done - 1, 'module')} to go.` : kept());
    }
    say(`${isModelled ? 'They are modelled, not measured. ' : ''}Next, measure another module or run calibrate.`);
  } catch (error) {
    if (!signal.aborted && !(error instanceof RunError)) throw error;
    const cause = signal.aborted ? 'Stopped.' : (error as RunError).message;
    throw new RunError(
      `${cause}\n${kept()} Run the same command ${flags.restart ? 'without --restart' : 'again'} to resume.`,
    );
  } finally {
    keyboard.close();
    file.save(true);
    await drive.close();
  }
}

export function define(command: Command): void {
  command
    .description('step modules through their levels, and read their light for calibrate')
    .argument('<wall>', 'a wall profile, or the name of a bundled one')
    .option('--module <n>', 'the address of the module that the meter is on', wholeNumber(0, 65_535))
    .addOption(
      new Option('--modules <addresses>', 'measure these in turn, such as 0-11, showing each white').conflicts(
        'module',
      ),
    )
    .option('--quick', `read one module in full, and each other in ${QUICK_READINGS} readings`)
    .option('--meter <command>', 'a command that prints one reading, or "model" to rehearse (default: ask for each)')
    .requiredOption('--out <file>', 'the CSV file of readings, which is resumed or added to if it is there')
    .option('--settle <duration>', 'the wait between a step and its reading (default: 1s)', settleArgument)
    .option('--levels <n>', 'how many levels of each layer to read (default: 52 for pwm)', wholeNumber(5, 256))
    .option('--restart', "measure the modules again, in place of the file's readings of them")
    .option('--to <target>', "where the stream goes; repeatable, and replaces the profile's outputs", repeatable)
    .option('--state <folder>', "where e-paper's charge is kept, as for run")
    .action(measure);
}
