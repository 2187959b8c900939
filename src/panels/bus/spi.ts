import { explained, joinGroup, type Explanations } from './device-faults.js';
import type { FixedMemory, SystemCalls } from './system.js';

const SET_MODE = 0x40016b01;
const SET_BITS = 0x40016b03;
const MESSAGE = 0x40206b00;
/** The most that spidev takes in one message. */
export const MESSAGE_BYTES = 4096;

/** A spidev device, in mode 0. Each message carries its own speed, so that panels of two kinds can share a bus. */
export class SpiDevice {
  readonly #system: SystemCalls;
  readonly #path: string;
  readonly #explanations: Explanations;
  readonly #file: number;
  readonly #sent: FixedMemory;
  readonly #received: FixedMemory;
  readonly #message = Buffer.alloc(32);

  constructor(system: SystemCalls, path: string, hertz: number) {
    this.#system = system;
    this.#path = path;
    this.#explanations = {
      absent: `there is no ${path}, so SPI is not enabled. Run "sudo raspi-config nonint do_spi 0", and restart the computer`,
      denied: joinGroup(path, 'spi'),
      wrongKind: `${path} is not an SPI device. On a Raspberry Pi the first is /dev/spidev0.0`,
    };
    this.#sent = system.fixedMemory(MESSAGE_BYTES);
    this.#received = system.fixedMemory(MESSAGE_BYTES);
    this.#message.writeBigUInt64LE(this.#sent.address, 0);
    this.#message.writeUInt32LE(hertz, 20);
    this.#message.writeUInt8(8, 26);
    this.#file = explained(path, this.#explanations, () => system.open(path));
    try {
      this.#ioctl(SET_MODE, Buffer.of(0));
      this.#ioctl(SET_BITS, Buffer.of(8));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += MESSAGE_BYTES) this.#send(bytes.subarray(at, at + MESSAGE_BYTES), 0n);
  }

  /** One message. Gives the bytes that came back while it was sent. */
  exchange(bytes: Uint8Array): Buffer {
    this.#send(bytes, this.#received.address);
    return Buffer.from(this.#received.bytes.subarray(0, bytes.length));
  }

  close(): void {
    this.#system.close(this.#file);
  }

  #send(bytes: Uint8Array, receiveAt: bigint): void {
    this.#sent.bytes.set(bytes);
    this.#message.writeBigUInt64LE(receiveAt, 8);
    this.#message.writeUInt32LE(bytes.length, 16);
    this.#ioctl(MESSAGE, this.#message);
  }

  #ioctl(request: number, memory: Buffer): void {
    explained(this.#path, this.#explanations, () => this.#system.ioctl(this.#file, request, memory));
  }
}
