import { closeSync, constants, openSync } from 'node:fs';
import { isatty } from 'node:tty';

/** Some terminals send the signal just before they close. */
const FIRST_CHECK_MS = 100;
const LAST_CHECK_MS = 2000;

function hasControllingTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', constants.O_RDONLY | constants.O_NONBLOCK));
    return true;
  } catch {
    return false;
  }
}

/** Gives a test of whether the program's terminal has gone. Under `nohup` or a service it has none to lose. */
function watchTerminal(): (() => boolean) | undefined {
  const streams = [0, 1, 2].filter((stream) => isatty(stream));
  if (streams.length === 0) return undefined;
  const wasControlled = hasControllingTerminal();
  return () => !streams.every((stream) => isatty(stream)) || (wasControlled && !hasControllingTerminal());
}

/** SIGHUP means two things: a closed terminal, which is `stop`, and `kill -HUP`, which is `reload`. */
function onHangUp(stop: () => void, reload: () => void): void {
  const isGone = watchTerminal();
  if (!isGone) {
    process.on('SIGHUP', reload);
    return;
  }
  process.on('SIGHUP', () => {
    setTimeout(() => (isGone() ? stop : reload)(), FIRST_CHECK_MS).unref();
    setTimeout(() => isGone() && stop(), LAST_CHECK_MS).unref();
  });
}

/**
 * For the time before `untilStopped`. The profile has yet to be read, so there is nothing to reload, but a closed
 * terminal must still stop the program.
 */
export function surviveHangUps(): void {
  if (process.platform !== 'win32')
    onHangUp(
      () => process.kill(process.pid, 'SIGTERM'),
      () => undefined,
    );
}

/**
 * Waits for a signal to stop, for `forMs` if it is given, or for `cancel`.
 * With `reload`, SIGHUP calls that instead, unless it comes from a terminal that is closing.
 */
export function untilStopped(forMs?: number, reload?: () => void): { readonly stopped: Promise<void>; cancel(): void } {
  let cancel = (): void => undefined;
  const stopped = new Promise<void>((resolve) => {
    const timer = forMs === undefined ? undefined : setTimeout(() => cancel(), forMs);
    cancel = () => {
      clearTimeout(timer);
      resolve();
    };
  });
  const isWindows = process.platform === 'win32';
  // The handlers stay, so that a second signal (npm forwards Ctrl-C as one) cannot cut the shutdown short.
  for (const signal of ['SIGINT', 'SIGTERM', ...(isWindows ? ['SIGHUP', 'SIGBREAK'] : [])]) process.on(signal, cancel);
  if (!isWindows) onHangUp(cancel, reload ?? cancel);
  return { stopped, cancel };
}
