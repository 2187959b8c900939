import { readdir, readlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { SerialPortChoice } from './messages.js';

/** The package is optional, so the build cannot count on its types. */
interface SerialPackage {
  readonly SerialPort: { list(): Promise<{ path: string; manufacturer?: string }[]> };
}

const PACKAGE = 'serialport';

/** This computer's serial ports. Empty where they cannot be listed. */
export async function serialPorts(): Promise<SerialPortChoice[]> {
  return process.platform === 'linux' ? linuxPorts() : listedByPackage();
}

async function listedByPackage(): Promise<SerialPortChoice[]> {
  try {
    const { SerialPort } = (await import(PACKAGE)) as SerialPackage;
    return (await SerialPort.list()).map(({ path, manufacturer = '' }) => ({ path, description: manufacturer }));
  } catch {
    return [];
  }
}

/** The package needs udevadm here, and lists 32 ports that are not there. */
export async function linuxPorts(dev = '/dev'): Promise<SerialPortChoice[]> {
  const namesIn = async (folder: string): Promise<string[]> => (await readdir(folder).catch(() => [])).sort();
  const byId = join(dev, 'serial/by-id');
  // These names stay with a board, where ttyACM0 goes to whichever is plugged in first.
  const lasting = await Promise.all(
    (await namesIn(byId)).map(async (name) => ({
      path: join(byId, name),
      description: name.replace(/^usb-|-if\d+(-port\d+)?$/g, '').replaceAll('_', ' '),
      device: basename(await readlink(join(byId, name)).catch(() => '')),
    })),
  );
  const others = (await namesIn(dev)).filter(
    (name) => /^tty(ACM|USB|AMA)\d+$/.test(name) && !lasting.some(({ device }) => device === name),
  );
  return [
    ...lasting.map(({ path, description }) => ({ path, description })),
    ...others.map((name) => ({ path: join(dev, name), description: '' })),
  ];
}
