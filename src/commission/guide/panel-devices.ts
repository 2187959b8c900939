import { readdir, readFile, readlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { IT8951_NAME } from '../../panels/bus/scsi.js';
import type { SerialPortChoice } from './messages.js';

const namesIn = async (folder: string): Promise<string[]> => (await readdir(folder).catch(() => [])).sort();

/** Linux has already asked each device what it is, so none is opened here. */
async function usbPanels(dev: string, sys: string): Promise<SerialPortChoice[]> {
  const byPath = join(dev, 'disk/by-path');
  const lasting = new Map<string, string>();
  for (const name of (await namesIn(byPath)).reverse())
    lasting.set(basename(await readlink(join(byPath, name)).catch(() => '')), join(byPath, name));
  const panels: SerialPortChoice[] = [];
  for (const name of await namesIn(join(sys, 'class/scsi_generic'))) {
    const device = join(sys, 'class/scsi_generic', name, 'device');
    const read = async (file: string): Promise<string> =>
      (await readFile(join(device, file), 'utf8').catch(() => '')).trim();
    if (`${await read('vendor')} ${await read('model')}` !== IT8951_NAME) continue;
    const [disk = name] = await namesIn(join(device, 'block'));
    // This name stays with a USB socket, where sg0 goes to whichever disk is plugged in first.
    const path = lasting.get(disk) ?? join(dev, name);
    panels.push({ path, description: 'IT8951 e-paper on USB', target: `it8951:${path}`, needsVcom: true });
  }
  return panels;
}

/** The devices on this computer that could have a panel with this kind of controller. */
export async function panelDevices(isIt8951: boolean, dev = '/dev', sys = '/sys'): Promise<SerialPortChoice[]> {
  const buses = (await namesIn(dev))
    .filter((name) => /^spidev\d+\.\d+$/.test(name))
    .map((name) => join(dev, name))
    .map((path) => ({ path, description: 'E-paper on SPI', target: `spi:${path}`, needsVcom: isIt8951 }));
  return [...(isIt8951 ? await usbPanels(dev, sys) : []), ...buses];
}
