import { once } from 'node:events';
import { createServer } from 'node:net';
import { VirtualBoard } from '../../dist/index.js';
import { moduleLevels, SETTLE_MS } from './consoles.js';

/** A virtual board on TCP that holds every picture to what the consoles sent. `desks` runs from the highest priority down. */
export class CheckingBoard {
  pictures = 0;
  /** Those that were judged for tears. */
  judged = 0;
  socket;
  /** For each address, the console and frame on show. */
  shown = new Map();

  constructor(addresses, desks, complain) {
    Object.assign(this, {
      addresses,
      desks,
      complain,
      board: new VirtualBoard({ instant: true, onPicture: () => this.#check() }),
    });
  }

  async listen() {
    this.server = createServer((socket) => {
      this.socket?.destroy();
      this.board.end();
      this.socket = socket.on('data', (bytes) => this.board.push(bytes, 0)).on('error', () => undefined);
    });
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return this.server.address().port;
  }

  #check() {
    this.pictures++;
    for (const address of this.addresses) {
      const levels = this.board.levelsOf(address);
      if (levels) this.#checkModule(address, Buffer.from(levels));
      else if (this.shown.has(address)) this.complain(`module ${address} went dark`);
    }
    this.#checkWhole();
  }

  #checkModule(address, levels) {
    const [desk, frame] = [this.desks[levels[0]], levels.readUInt32BE(1)];
    const before = this.shown.get(address);
    const sent = desk?.history.get(frame);
    if (!sent || !levels.equals(moduleLevels(desk.number, frame, address)) || !sent.delivered.has(address >> 1)) {
      this.complain(`module ${address} shows levels that nobody sent`);
      return;
    }
    if (before?.desk === desk && frame < before.frame)
      this.complain(`module ${address} went back from frame ${before.frame} to ${frame}`);
    const above = this.desks.slice(0, desk.number).find((other) => other.steadySinceMs < sent.atMs - SETTLE_MS);
    if (above) this.complain(`module ${address} shows console ${desk.number} while console ${above.number} is sending`);
    this.shown.set(address, { desk, frame });
  }

  /** With sync or without, a picture is one console's, and no module is behind what had arrived by the end of its frame. */
  #checkWhole() {
    if (this.shown.size === 0) return;
    const shown = [...this.shown];
    const desk = this.desks[Math.min(...shown.map(([, each]) => each.desk.number))];
    const newest = Math.max(...shown.map(([, each]) => (each.desk === desk ? each.frame : 0)));
    const { isSettled, isSound, arrived } = desk.history.get(newest);
    if (!isSettled || !isSound) return;
    this.judged++;
    const behind = shown.find(([address, each]) => (each.desk === desk ? each.frame : 0) < arrived[address >> 1]);
    if (behind) this.complain(`frame ${newest} is torn at module ${behind[0]}: ${JSON.stringify(desk.habits)}`);
  }
}
