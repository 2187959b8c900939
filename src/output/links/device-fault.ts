import { accessSync, constants, statSync } from 'node:fs';
import { causeOf } from '../../common/errors.js';

/** Why a serial device cannot be used, with the cure. The serial packages give the system's words but no code. */
export function deviceFault(path: string, error: unknown, platform = process.platform): string {
  const text = causeOf(error).replace(/^Error:? /, '');
  const isWindows = platform === 'win32';
  if (/^(writing|reading|getoverlapped).*access (is )?denied/i.test(text)) return unplugged(path);
  // Windows lets one program at a time have a port, and asks for no permission.
  if (/access (is )?denied|sharing violation/i.test(text) || (isWindows && /permission denied/i.test(text)))
    return `another program has the port ${path}. Close it: it may be a serial monitor, a slicer or a second bridge`;
  if (isWindows && /no such (file|device)|file not found/i.test(text))
    return `there is no device ${path}. Check that it is plugged in, and its COM number in Device Manager`;
  if (isWindows && /operation aborted|error code (22|31|1167)\b/i.test(text)) return unplugged(path);
  if (/permission denied/i.test(text)) {
    return (
      `there is no permission to open ${path}. Join the group that owns it, on most systems with ` +
      '"sudo usermod -aG dialout $USER", then log in again'
    );
  }
  if (/no such (file|device)|file not found/i.test(text))
    return `there is no device ${path}. Check that it is plugged in; names under /dev/serial/by-id never change`;
  if (/cannot lock|busy/i.test(text)) return `another program is using ${path}. Close it`;
  if (/input\/output|i\/o error|bad file descriptor|disconnected/i.test(text)) return unplugged(path);
  if (/baud/i.test(text)) return `${path} does not take that baud rate (${text})`;
  if (/inappropriate ioctl/i.test(text)) return `${path} is not a serial port that can do this (${text})`;
  return text;
}

export function unplugged(path: string): string {
  return `${path} was unplugged or has failed. Check its cable`;
}

/** What plainly stops a device from opening, found without loading a package or starting a process. */
export function deviceObstacle(path: string): string | undefined {
  if (process.platform === 'win32') return undefined;
  try {
    accessSync(path, constants.R_OK | constants.W_OK);
    return statSync(path).isCharacterDevice() ? undefined : `${path} is not a serial device`;
  } catch (error) {
    return deviceFault(path, error);
  }
}
