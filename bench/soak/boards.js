import { once } from 'node:events';
import { createServer } from 'node:net';
import { VirtualBoard } from '../../dist/index.js';
import { moduleLevels } from './consoles.js';

/** The time that a console is given to take the wall, and to settle into sync. */
const SETTLE_MS = 1500;

/** A virtual board on TCP that holds every picture to what the consoles sent. `desks` runs from the highest priority down. */
export class CheckingBoard {
  pictures = 0;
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
    if (!sent || !levels.equals(moduleLevels(desk.number, frame, address)) || sent.missing.has(address >> 1)) {
      this.complain(`module ${address} shows levels that nobody sent`);
      return;
    }
    if (before?.desk === desk && frame < before.frame)
      this.complain(`module ${address} went back from frame ${before.frame} to ${frame}`);
    const above = this.desks.slice(0, desk.number).find((other) => other.steadySinceMs < sent.atMs - SETTLE_MS);
    if (above) this.complain(`module ${address} shows console ${desk.number} while console ${above.number} is sending`);
    this.shown.set(address, { desk, frame });
  }

  /** Under sync, a module may be behind only if its packet was lost. */
  #checkWhole() {
    const synced = [...this.shown].filter(([, { desk }]) => desk.syncs);
    if (synced.length === 0) return;
    const { desk } = synced[0][1];
    const newest = Math.max(...synced.map(([, { frame }]) => frame));
    const { atMs, missing } = desk.history.get(newest);
    if (!(desk.steadySinceMs < atMs - SETTLE_MS)) return;
    const behind = synced.find(([address, { frame }]) => frame < newest && !missing.has(address >> 1));
    if (behind) this.complain(`frame ${newest} is torn at module ${behind[0]}`);
  }
}
