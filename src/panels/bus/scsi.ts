import { printable } from '../../common/text.js';
import { DeviceFault } from '../faults.js';
import { explained, type Explanations } from './device-faults.js';
import type { FixedMemory, SystemCalls } from './system.js';

const SG_IO = 0x2285;
const [TO_DEVICE, FROM_DEVICE] = [-2, -3];
const TIMEOUT_MS = 5000;
const MOST_DATA_BYTES = 60 * 1024;
const INQUIRY = Uint8Array.of(0x12, 0, 0, 0, 36, 0);

/** An IT8951's vendor and product, as INQUIRY gives them. */
export const IT8951_NAME = 'Generic Storage RamDisc';

/** An IT8951 on USB, where it looks like a disk. There is no such object until the device has said that it is one. */
export class It8951Usb {
  readonly #system: SystemCalls;
  readonly #path: string;
  readonly #file: number;
  readonly #command: FixedMemory;
  readonly #data: FixedMemory;
  readonly #explanations: Explanations;

  constructor(system: SystemCalls, path: string) {
    this.#system = system;
    this.#path = path;
    this.#command = system.fixedMemory(16);
    this.#data = system.fixedMemory(MOST_DATA_BYTES);
    this.#explanations = {
      absent: `${path} is unplugged. Plug the panel in. Its name under /dev/disk/by-path lasts through replugging`,
      denied:
        `there is no permission to drive ${path}. An IT8951's commands need CAP_SYS_RAWIO as well as access to the ` +
        'device: use sudo, or give the service AmbientCapabilities=CAP_SYS_RAWIO and the group disk',
      wrongKind: `${path} is not an IT8951, nor any USB device that looks like a disk. Check the name`,
      busy: `${path} is in use by another program. Stop it`,
    };
    this.#file = explained(path, this.#explanations, () => system.open(path));
    try {
      this.identify();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Throws unless the device is there, and says that it is an IT8951. */
  identify(): void {
    const answer = this.read(INQUIRY, 36);
    const name = answer
      .toString('latin1', 8, 32)
      .replace(/[\s\0]+/g, ' ')
      .trim();
    if (name === IT8951_NAME) return;
    throw new DeviceFault(
      `${this.#path} is not an IT8951: it calls itself "${printable(name)}", so it was sent nothing more. ` +
        'Check the name. The set-up guide lists the panels that are plugged in',
    );
  }

  lock(): void {
    explained(this.#path, this.#explanations, () => this.#system.lock(this.#file));
  }

  read(command: Uint8Array, length: number): Buffer {
    this.#data.bytes.fill(0, 0, length);
    this.#call(command, FROM_DEVICE, length);
    return Buffer.from(this.#data.bytes.subarray(0, length));
  }

  write(command: Uint8Array, data: Uint8Array): void {
    this.#data.bytes.set(data);
    this.#call(command, TO_DEVICE, data.length);
  }

  close(): void {
    this.#system.close(this.#file);
  }

  #call(command: Uint8Array, direction: number, length: number): void {
    const isWide = this.#system.pointerBytes === 8;
    const header = Buffer.alloc(isWide ? 88 : 64);
    const point = ({ address }: FixedMemory, at: number): number =>
      isWide ? header.writeBigUInt64LE(address, at) : header.writeUInt32LE(Number(address), at);
    this.#command.bytes.fill(0).set(command);
    header.write('S', 0);
    header.writeInt32LE(direction, 4);
    header.writeUInt8(command.length, 8);
    header.writeUInt32LE(length, 12);
    point(this.#data, 16);
    point(this.#command, isWide ? 24 : 20);
    header.writeUInt32LE(TIMEOUT_MS, isWide ? 40 : 28);
    explained(this.#path, this.#explanations, () => this.#system.ioctl(this.#file, SG_IO, header));
    if (header.readUInt32LE(isWide ? 80 : 60) & 1)
      throw new DeviceFault(
        `${this.#path} did not take a command, and may be unplugged. Check its cable and its power`,
      );
  }
}
