import { spawn, type ChildProcess } from 'node:child_process';
import { modelledColour } from '../../calibration/from-model.js';
import type { Levels } from '../../calibration/stack/patches.js';
import { causeOf, RunError } from '../../common/errors.js';
import type { Panel } from '../../model/panel.js';
import type { Keyboard } from './keyboard.js';
import { parseMeterText, type Light } from './meter-text.js';

export interface Meter {
  /** Reads the module, which now shows `levels`. Rejects if `signal` is aborted. */
  read(levels: Levels, signal: AbortSignal): Promise<Light>;
}

export function modelMeter(panel: Panel): Meter {
  const colourAt = modelledColour(panel);
  return { read: (levels) => Promise.resolve(colourAt(levels)) };
}

const ANSWER_WITHIN_MS = 60_000;
/** Meters misread now and then. */
const ATTEMPTS = 3;
/** `spotread -O` says this and then calibrates at once, taking whatever it sees for black. Another try would read with that. */
const WANTS_CALIBRATION = /needs a calibration/i;
const CALIBRATION_CURE =
  'Calibrate it with its cap on, as "spotread -e -O" does, since it may now have taken the module for black. ' +
  'Then take the cap off, and measure with -N in the command, as in "spotread -e -N -O".';
const KEPT_CHARACTERS = 65_536;
const HAS_GROUPS = process.platform !== 'win32';

/** Ends the shell and whatever it started. */
function end(child: ChildProcess): void {
  try {
    if (HAS_GROUPS) process.kill(-child.pid!, 'SIGKILL');
    else child.kill();
  } catch {
    // It has ended by itself.
  }
  for (const stream of [child.stdout, child.stderr]) stream?.destroy();
}

interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

function runOnce(command: string, env: NodeJS.ProcessEnv, signal: AbortSignal): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = spawn(command, { shell: true, detached: HAS_GROUPS, env, stdio: ['ignore', 'pipe', 'pipe'] });
    const said = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const)
      child[name].setEncoding('utf8').on('data', (text: string) => {
        if (WANTS_CALIBRATION.test(said[name] + text)) stop(`The meter needs a calibration. ${CALIBRATION_CURE}`);
        said[name] = (said[name] + text).slice(-KEPT_CHARACTERS);
      });
    const stop = (message: string): void => {
      end(child);
      reject(new RunError(message));
    };
    const giveUp = (cause: string): void => stop(`The meter command ${cause}.${lastWords({ status: null, ...said })}`);
    const onAbort = (): void => giveUp('was stopped');
    const timer = setTimeout(
      () => giveUp('did not end within 60 s. It must take one reading and exit, as "spotread -O" does'),
      ANSWER_WITHIN_MS,
    );
    signal.addEventListener('abort', onAbort);
    child.on('error', (error) => giveUp(`could not be started: ${causeOf(error)}`));
    child.on('close', (status) => {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
      resolve({ status, ...said });
    });
  });
}

function lastWords({ stdout, stderr }: Outcome): string {
  const lines = `${stdout}\n${stderr}`
    .split(/[\r\n]/)
    .map((line) => line.trim().slice(0, 200))
    .filter(Boolean);
  return lines.length === 0 ? ' It printed nothing.' : ` It printed:\n  ${lines.slice(-5).join('\n  ')}`;
}

/** Runs a shell command for each reading. */
export function commandMeter(command: string, address: number): Meter {
  return {
    async read(levels, signal) {
      const env = { ...process.env, EWD_MODULE: String(address), EWD_LEVELS: levels.join(' ') };
      for (let attempt = 1; ; attempt++) {
        const outcome = await runOnce(command, env, signal);
        const light = outcome.status === 0 ? parseMeterText(outcome.stdout) : undefined;
        if (light) return light;
        if (attempt < ATTEMPTS) continue;
        const cause =
          outcome.status === 0
            ? 'gave no reading. It must print one luminance, or a line with "Result is XYZ:"'
            : `failed with status ${outcome.status ?? 'unknown'}`;
        throw new RunError(`The meter command ${cause}.${lastWords(outcome)}`);
      }
    },
  };
}

/** Asks a person for each reading. */
export function typedMeter(keyboard: Keyboard): Meter {
  return {
    async read(_, signal) {
      for (;;) {
        const line = await keyboard.ask('  Luminance, or X Y Z: ', signal);
        if (line === undefined) throw new RunError('\nThe input ended before the last reading.');
        const light = parseMeterText(line);
        if (light) return light;
        process.stderr.write('  Type one number, or three with spaces between them. Ctrl-C stops.\n');
      }
    },
  };
}
