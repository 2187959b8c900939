import { once } from 'node:events';
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, errorCode, RunError } from '../../common/errors.js';
import type { Ledger } from '../../epaper/ledger.js';
import type { Tell } from '../../files/keep.js';
import { WholeFile } from '../../files/write.js';
import type { Target } from '../../model/target.js';
import type { WallState } from '../../model/wall-state.js';
import type { OutputSettings, Wall } from '../../model/wall.js';
import { Feed } from '../../output/feed/feed.js';
import { Output } from '../../output/lifecycle/output.js';
import { recordOptions } from '../../output/targets/record-options.js';
import { PinSampler } from '../../simulation/board/pins.js';

/** Where `render` puts its ticks. Unlike a live output it skips nothing, and a fault ends the job. */
export interface Sink {
  readonly lut: boolean;
  owes(revisions: Uint32Array): boolean;
  /** Waits until it can take a tick at this time on the input's clock. */
  ready(atMs: number): Promise<unknown> | undefined;
  tick(state: WallState): void;
  /** `tell` hears of an earlier file that was kept. */
  finish(tell: Tell): Promise<void> | void;
  abandon(): Promise<void> | void;
}

const BOARD_WAIT_MS = 10_000;

const stdoutFault = (error: unknown): RunError => new RunError(`Cannot write to standard output: ${causeOf(error)}`);

/** A write's error comes late. A reader that has stopped early, as `head` does, is no fault. */
async function flushStdout(): Promise<void> {
  const error = await new Promise((resolve) => process.stdout.write('', resolve));
  if (error && errorCode(error) !== 'EPIPE') throw stdoutFault(error);
}

function byteSink(wall: Wall, settings: OutputSettings): Sink {
  const { target } = settings;
  const feed = new Feed(wall, recordOptions(settings));
  const sampler =
    target.format === 'pins' ? new PinSampler(target.modules ?? target.module, target.driverChip) : undefined;
  const file = target.kind === 'file' ? new WholeFile(target.path) : undefined;
  const { stdout } = process;
  return {
    lut: target.lut,
    owes: (revisions) => feed.owes(revisions),
    ready() {
      if (!file && stdout.errored) throw stdoutFault(stdout.errored);
      if (file || !stdout.writableNeedDrain) return undefined;
      return once(stdout, 'drain').catch((error: unknown) => Promise.reject(stdoutFault(error)));
    },
    tick(state) {
      const batch = feed.build(state);
      if (!batch) return;
      for (const bytes of sampler ? sampler.push(batch.bytes) : [batch.bytes]) {
        if (file) file.write(bytes);
        else stdout.write(Buffer.from(bytes));
      }
    },
    async finish(tell) {
      if (file) file.finish(tell);
      else await flushStdout();
    },
    abandon: () => file?.abandon(),
  };
}

/** A board shows what it is sent at once, so it is sent the input at the input's own pace. */
function boardSink(wall: Wall, settings: OutputSettings, ledger: Ledger): Sink {
  const output = new Output(wall, settings, () => undefined, { ledger, asksBoards: false });
  let startMs: number | undefined;
  const whenReady = async (): Promise<void> => {
    for (const deadline = performance.now() + BOARD_WAIT_MS; ;) {
      const { state, reason } = output.health;
      if (state !== 'down' && output.isReady && ledger.isOpen) return;
      if (state === 'down' || performance.now() > deadline)
        throw new RunError(`Cannot send to ${settings.target.text}: ${reason ?? 'it takes no data'}.`);
      await sleep(1);
    }
  };
  return {
    lut: settings.target.lut,
    owes: (revisions) => output.isSending || output.feed.owes(revisions),
    async ready(atMs) {
      await whenReady();
      startMs ??= performance.now();
      await sleep(Math.max(0, startMs + atMs - performance.now()));
    },
    tick: (state) => output.tick({ ...state, nowMs: performance.now() }),
    finish: () => whenReady().then(() => output.close()),
    abandon: () => output.close(),
  };
}

/** Opening a FIFO blocks until it has a reader, and no signal ends that. This waits first, and gives a descriptor to close. */
async function awaitReader(path: string, signal: AbortSignal | undefined): Promise<number | undefined> {
  for (;;) {
    signal?.throwIfAborted();
    try {
      return statSync(path).isFIFO() ? openSync(path, constants.O_WRONLY | constants.O_NONBLOCK) : undefined;
    } catch (error) {
      if (errorCode(error) !== 'ENXIO') return undefined;
    }
    await sleep(20);
  }
}

/** Files and pipes get the same bytes every time, so their e-paper is counted from zero, and not in the ledger. */
export const isBoard = ({ kind }: Target): boolean => kind !== 'file' && kind !== 'stdout';

export async function openSink(
  wall: Wall,
  settings: OutputSettings,
  ledger: Ledger,
  signal?: AbortSignal,
): Promise<Sink> {
  const { target } = settings;
  if (isBoard(target)) return boardSink(wall, settings, ledger);
  const probe = target.kind === 'file' ? await awaitReader(target.path, signal) : undefined;
  try {
    return byteSink(wall, settings);
  } finally {
    if (probe !== undefined) closeSync(probe);
  }
}
