import { once } from 'node:events';
import { createServer } from 'node:net';
import { Flag, Kind, VirtualBoard } from '../../dist/index.js';
import { unpackWaveform } from '../../dist/drive/planes.js';

const VOLTS = [0, 15, -15];

/** An e-paper board on TCP that adds up the volt-seconds that each pixel receives. */
export class PaperBoard {
  updates = 0;
  pulses = 0;
  links = 0;
  /** The link breaks as the next record arrives, and that record is not played. */
  losesNext = false;
  socket;
  #charges = new Map();
  #board = new VirtualBoard({ instant: true, onRecord: (record) => this.#take(record) });

  constructor() {
    this.replaceTiles();
  }

  replaceTiles() {
    this.#charges.clear();
    this.least = this.most = 0;
  }

  levelOf(address, pixel) {
    return this.#board.levelsOf(address)?.[pixel];
  }

  async listen() {
    const server = createServer((socket) => {
      this.links++;
      this.socket?.destroy();
      this.#board.end();
      this.socket = socket.on('data', (bytes) => this.#board.push(bytes, 0));
      socket.on('error', () => undefined).on('close', () => this.links--);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return server.address().port;
  }

  #take(record) {
    if (record.kind !== Kind.drive) return true;
    if (this.losesNext) this.socket.destroy();
    this.losesNext = false;
    if (this.socket.destroyed) return false;
    this[record.flags & Flag.upkeep ? 'pulses' : 'updates']++;
    for (let pixel = 0; pixel < record.width * record.height; pixel++) {
      const codes = unpackWaveform(record, record.payload, Math.floor(pixel / record.width), pixel % record.width, 0);
      const meanVolts = codes.reduce((sum, code) => sum + VOLTS[code], 0) / codes.length;
      const key = `${record.address} ${pixel}`;
      const charge = (this.#charges.get(key) ?? 0) + (meanVolts * record.periodUs) / 1e6;
      this.#charges.set(key, charge);
      [this.least, this.most] = [Math.min(this.least, charge), Math.max(this.most, charge)];
    }
    return true;
  }
}
