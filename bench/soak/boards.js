import { once } from 'node:events';
import { createServer } from 'node:net';
import { VirtualBoard } from '../../dist/index.js';
import { Judge } from './judge.js';

/** A virtual board on TCP, whose every picture is judged. */
export class CheckingBoard extends Judge {
  socket;
  board = new VirtualBoard({ instant: true, onPicture: () => this.check((address) => this.board.levelsOf(address)) });

  async listen() {
    this.server = createServer((socket) => {
      this.socket?.destroy();
      this.board.end();
      this.socket = socket.on('data', (bytes) => this.board.push(bytes, 0)).on('error', () => undefined);
    });
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return this.server.address().port;
  }
}
