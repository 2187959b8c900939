import type { PanelDestination } from '../../model/target.js';
import { GpioLines } from '../bus/gpio.js';
import { It8951Usb } from '../bus/scsi.js';
import { SpiPort } from '../bus/spi-port.js';
import { loadSystemCalls, type SystemCalls } from '../bus/system.js';
import type { Controller } from './controller.js';
import { It8951OverSpi } from './it8951-spi.js';
import { It8951OverUsb } from './it8951-usb.js';
import { It8951Controller } from './it8951.js';
import { TableController } from './table.js';

/** Gives the function that opens a target's devices, for all the panels of one thread. */
export function controllerOpener(): (target: PanelDestination) => Controller {
  let system: SystemCalls | undefined;
  let gpio: GpioLines | undefined;
  return (target) => {
    system ??= loadSystemCalls();
    if (target.kind === 'it8951')
      return new It8951Controller(new It8951OverUsb(new It8951Usb(system, target.path), target.vcom));
    const port = new SpiPort(system, (gpio ??= new GpioLines(system)), target);
    return target.vcom === undefined
      ? new TableController(port)
      : new It8951Controller(new It8951OverSpi(port, target.vcom));
  };
}
