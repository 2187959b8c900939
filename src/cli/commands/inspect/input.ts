import { createReadStream } from 'node:fs';
import { isatty } from 'node:tty';
import { causeOf, InputError } from '../../../common/errors.js';
import { MEGABYTE } from '../../../files/read.js';

/** After Ctrl-C, the bridge at the other end of a pipe still sends its last records. */
const PIPE_GRACE_MS = 3000;

/**
 * A stream file, or standard input for `-`, piece by piece. A signal closes standard input, so that a live
 * stream still gets its summary; for a file it calls `abandon` and ends the process.
 */
export async function* streamChunks(path: string, abandon: () => void): AsyncGenerator<Buffer, void> {
  const isPiped = path === '-';
  if (isPiped && isatty(0)) throw new InputError('Standard input is a terminal. Pipe a stream in, or name a file.');
  const input = isPiped ? process.stdin : createReadStream(path, { highWaterMark: MEGABYTE });
  const stopped = new Error('stopped');
  const onSignal = (signal: NodeJS.Signals): void => {
    if (isPiped) {
      setTimeout(() => input.destroy(stopped), PIPE_GRACE_MS).unref();
      return;
    }
    abandon();
    process.off(signal, onSignal).kill(process.pid, signal);
  };
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, onSignal);
  try {
    yield* input as AsyncIterable<Buffer>;
  } catch (error) {
    if (error !== stopped) throw new InputError(`${path}: cannot read it: ${causeOf(error)}`);
  }
}
