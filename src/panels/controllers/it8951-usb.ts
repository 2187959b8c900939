import type { Size } from '../../wall/geometry.js';
import type { It8951Usb } from '../bus/scsi.js';
import { DeviceFault } from '../faults.js';
import { isGlassSize, type Area, type It8951Interface } from './it8951.js';

/** The only operations that are ever sent. Others erase and write the controller's flash. */
const Operation = { information: 0x80, readRegister: 0x83, show: 0x94, load: 0xa2, power: 0xa3 } as const;
/** The text `8951`. */
const SIGNATURE = 0x38393531;
const REFRESHING_REGISTER = 0x18001224;
const PIXELS_A_LOAD = 60_000;

/** `options` are the bytes that follow the operation. */
function commandOf(operation: number, address = 0, options: readonly number[] = []): Buffer {
  const command = Buffer.alloc(16);
  command[0] = 0xfe;
  command.writeUInt32BE(address, 2);
  command[6] = operation;
  command.set(options, 7);
  return command;
}

function numbers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, 4 * index);
  return bytes;
}

export class It8951OverUsb implements It8951Interface {
  readonly clearsFirst = true;
  readonly #device: It8951Usb;
  readonly #vcom: number;
  readonly #glass: Size;
  readonly #buffer: number;
  #isOff = false;

  /** It asks for the panel's size at once, so that a missing permission is known before there is a picture. */
  constructor(device: It8951Usb, vcom: number) {
    this.#device = device;
    this.#vcom = vcom;
    try {
      device.lock();
      const info = device.read(commandOf(Operation.information, SIGNATURE, [0, 1, 0, 2]), 112);
      this.#glass = { width: info.readUInt32BE(16), height: info.readUInt32BE(20) };
      this.#buffer = info.readUInt32BE(28);
      if (info.readUInt32BE(8) !== SIGNATURE || !isGlassSize(this.#glass))
        throw new DeviceFault("the device does not describe an IT8951's panel. Check the name, and replug the board");
    } catch (error) {
      device.close();
      throw error;
    }
  }

  wake(): Size {
    this.#power([this.#vcom >> 8, this.#vcom & 255, 1]);
    if (this.#isOff) this.#power([0, 0, 0, 1, 1]);
    return this.#glass;
  }

  isRefreshing(): boolean {
    return this.#device.read(commandOf(Operation.readRegister, REFRESHING_REGISTER, [0, 4]), 4).readUInt16BE(2) !== 0;
  }

  load({ x, y, width, height }: Area, greys: Uint8Array): void {
    const step = Math.floor(PIXELS_A_LOAD / width);
    for (let row = 0; row < height; row += step) {
      const rows = Math.min(step, height - row);
      const band = greys.subarray(row * width, (row + rows) * width).map((grey) => grey * 17);
      this.#device.write(
        commandOf(Operation.load),
        Buffer.concat([numbers(this.#buffer, x, y + row, width, rows), band]),
      );
    }
  }

  show({ x, y, width, height }: Area, mode: number): void {
    this.#device.write(commandOf(Operation.show), numbers(this.#buffer, mode, x, y, width, height, 1));
  }

  sleep(): void {
    this.#power([0, 0, 0, 1, 0]);
    this.#isOff = true;
  }

  checkPresence(): void {
    this.#device.identify();
  }

  close(): void {
    this.#device.close();
  }

  #power(options: readonly number[]): void {
    this.#device.read(commandOf(Operation.power, 0, options), 16);
  }
}
