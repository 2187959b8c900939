import { execFile } from 'node:child_process';

const STTY_WAIT_MS = 1000;

/** On Windows the serialport package takes its `hupcl` option to mean "raise DTR", without which a Pico reads nothing. */
export const wantsHupcl = (): boolean => process.platform === 'win32';

/**
 * Dropping DTR when a port closes restarts many boards, which lose the picture that they hold. The package can set
 * the flag that does this, but never clears it. Where there is no `stty` the port still works, so nothing is reported.
 */
export function keepDtrOnClose(path: string): Promise<void> {
  if (process.platform === 'win32') return Promise.resolve();
  const args = [process.platform === 'linux' ? '-F' : '-f', path, '-hupcl'];
  return new Promise((resolve) => execFile('stty', args, { timeout: STTY_WAIT_MS }, () => resolve()));
}
