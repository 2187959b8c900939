import { formatDuration } from '../../common/duration.js';
import type { Size } from '../../wall/geometry.js';
import type { SpiPort } from '../bus/spi-port.js';
import { MESSAGE_BYTES } from '../bus/spi.js';
import { PanelFault } from '../faults.js';
import { packRows } from '../picture.js';
import { isGlassSize, type Area, type It8951Interface } from './it8951.js';

const Frame = { command: 0x6000, data: 0x0000, read: 0x1000 } as const;
const Command = {
  run: 0x0001,
  sleep: 0x0003,
  readRegister: 0x0010,
  writeRegister: 0x0011,
  loadArea: 0x0021,
  endLoad: 0x0022,
  showArea: 0x0034,
  vcom: 0x0039,
  information: 0x0302,
} as const;
const Register = { packedWrites: 0x0004, addressLow: 0x0208, addressHigh: 0x020a, refreshing: 0x1224 } as const;
/** Four bits a pixel, with the left one highest. */
const NIBBLES = 0x0120;
const CHECK_BOARD = "Check the board's power and wires, and that its switch is set to SPI";

const wordBytes = (word: number): Uint8Array => Uint8Array.of(word >> 8, word & 255);

export class It8951OverSpi implements It8951Interface {
  readonly clearsFirst = false;
  readonly #port: SpiPort;
  readonly #vcom: number;
  #timeoutMs = 0;

  constructor(port: SpiPort, vcom: number) {
    this.#port = port;
    this.#vcom = vcom;
  }

  /** Everything is set each time, because the board may have lost its power unseen. A reset would lose its picture. */
  async wake(isFirst: boolean, timeoutMs: number): Promise<Size> {
    this.#timeoutMs = timeoutMs;
    if (isFirst) await this.#port.reset(200, 10);
    await this.#send(Command.run);
    await this.#send(Command.information);
    const [width = 0, height = 0, addressLow = 0, addressHigh = 0] = await this.#read(20);
    if (!isGlassSize({ width, height })) throw new PanelFault(`no IT8951 is answering. ${CHECK_BOARD}`);
    await this.#send(Command.writeRegister, Register.packedWrites, 1);
    await this.#send(Command.vcom, 1, this.#vcom);
    await this.#send(Command.writeRegister, Register.addressHigh, addressHigh);
    await this.#send(Command.writeRegister, Register.addressLow, addressLow);
    return { width, height };
  }

  async isRefreshing(): Promise<boolean> {
    await this.#send(Command.readRegister, Register.refreshing);
    return (await this.#read(1))[0] !== 0;
  }

  async load({ x, y, width, height }: Area, greys: Uint8Array): Promise<void> {
    await this.#send(Command.loadArea, NIBBLES, x, y, width, height);
    const bytes = packRows(greys, width, 4, 2);
    const room = MESSAGE_BYTES - 2;
    for (let at = 0; at < bytes.length; at += room) await this.#frame(Frame.data, bytes.subarray(at, at + room));
    await this.#send(Command.endLoad);
  }

  show({ x, y, width, height }: Area, mode: number): Promise<void> {
    return this.#send(Command.showArea, x, y, width, height, mode);
  }

  sleep(): Promise<void> {
    return this.#send(Command.sleep);
  }

  close(): void {
    this.#port.close();
  }

  async #send(command: number, ...values: number[]): Promise<void> {
    await this.#frame(Frame.command, wordBytes(command));
    for (const value of values) await this.#frame(Frame.data, wordBytes(value));
  }

  /** The first word that comes back means nothing. */
  async #read(count: number): Promise<number[]> {
    const answer = await this.#frame(Frame.read, new Uint8Array(2 + 2 * count));
    return Array.from({ length: count }, (_, index) => answer.readUInt16BE(4 + 2 * index));
  }

  async #frame(kind: number, bytes: Uint8Array): Promise<Buffer> {
    if (!(await this.#port.waitWhile(0, this.#timeoutMs))) {
      const line = `BUSY (HRDY, ${this.#port.busy.name})`;
      throw new PanelFault(`${line} never ended in ${formatDuration(this.#timeoutMs)}. ${CHECK_BOARD}`);
    }
    return this.#port.exchange(Buffer.concat([wordBytes(kind), bytes]));
  }
}
