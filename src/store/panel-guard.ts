import { existsSync } from 'node:fs';
import { causeOf } from '../common/errors.js';
import type { PanelTarget } from '../model/target.js';
import { It8951Usb } from '../panels/bus/scsi.js';
import { loadSystemCalls } from '../panels/bus/system.js';
import { realPlace } from './folder.js';

const SPI_DEVICE = /^\/dev\/spidev\d+\.\d+$/;
const GPIO_CHIP = /^\/dev\/gpiochip\d+$/;
/** Merely opening some other devices does something, so only these are asked what they are. */
const LIKE_A_DISK = /^\/dev\/(sg\d+|sd[a-z]+|disk\/by-(path|id)\/[^/]+)$/;

/** Why a save may not add this panel as an output. */
export function panelRefusal(target: PanelTarget, mayBeUnplugged = false): string | undefined {
  const place = realPlace(target.path);
  if (target.kind === 'spi') {
    if (!SPI_DEVICE.test(place)) return `${target.path} is not an SPI device, such as /dev/spidev0.0.`;
    const isChip = target.chip === undefined || GPIO_CHIP.test(realPlace(target.chip));
    return isChip ? undefined : `${target.chip} is not a GPIO chip, such as /dev/gpiochip0.`;
  }
  if (!LIKE_A_DISK.test(place)) return `${target.path} is not an IT8951's device, such as /dev/sg0.`;
  if (mayBeUnplugged && !existsSync(place)) return undefined;
  try {
    new It8951Usb(loadSystemCalls(), target.path).close();
    return undefined;
  } catch (error) {
    return `${causeOf(error)}.`;
  }
}
