import { connect, type Socket } from 'node:net';
import { causeOf } from '../../common/errors.js';
import type { Batch } from '../../stream/writer.js';
import { waitUntil, type Link, type LinkEvents } from '../link.js';
import { sendQueueReader, type SendQueue } from './send-queue.js';

const CONNECT_MS = 3000;
const KEEP_ALIVE_MS = 2000;
/** How often the kernel's queue is looked at while the board keeps up, and while it does not. */
const LOOK_MS = 250;
const CLOSE_LOOK_MS = 15;
/** Data that has waited this long for its acknowledgement is a backlog. A delayed ACK takes up to 200 ms. */
const BACKLOG_MS = 220;
/** Batches in a row that must leave at once before the board is trusted with every tick again. */
const PROMPT_BATCHES = 8;
/** About three seconds of silence on a LAN. The kernel alone would take a quarter of an hour to give up. */
const MAX_UNANSWERED = 4;
const CURE = 'Check that the board is on and listens on that port';

/**
 * A TCP connection. The kernel would hold megabytes of old pictures for a slow board, so once its queue is seen to
 * lag, a batch is sent only when the one before has been acknowledged.
 */
export class TcpLink implements Link {
  readonly #socket: Socket;
  readonly #events: LinkEvents;
  #timer: NodeJS.Timeout | undefined;
  #readQueue: (() => Promise<SendQueue | undefined>) | undefined;
  #written = 0;
  #acknowledged = 0;
  /** What had been written at the look before, which is due by this one. */
  #due = 0;
  #sentMs = 0;
  /** Above 0 while the board lags: the prompt batches that it still owes. */
  #probation = 0;
  #isLooking = false;

  constructor({ host, port }: { host: string; port: number }, events: LinkEvents) {
    this.#events = events;
    const socket = (this.#socket = connect({ host, port, noDelay: true }));
    this.#timer = setTimeout(() => events.down(`it did not answer in time. ${CURE}`), CONNECT_MS);
    socket.on('error', (error) => {
      const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
      events.down(`${causeOf(first)}. ${CURE}`);
    });
    socket.on('end', () => events.down('the board closed the connection'));
    socket.on('connect', () => {
      clearTimeout(this.#timer);
      // With nothing listening, a port on this computer can be given to both ends of one connection.
      if (socket.localPort === port && socket.localAddress === socket.remoteAddress) {
        events.down(`nothing listens there. ${CURE}`);
        return;
      }
      socket.setKeepAlive(true, KEEP_ALIVE_MS).resume();
      this.#readQueue = sendQueueReader(socket);
      events.up();
    });
  }

  get isReady(): boolean {
    return this.#socket.writableLength === 0 && (this.#probation === 0 || this.#acknowledged === this.#written);
  }

  send({ bytes }: Batch): void {
    this.#written += bytes.length;
    this.#sentMs = performance.now();
    this.#socket.write(bytes);
    if (!this.#isLooking) this.#lookLater();
  }

  async close(waitMs: number): Promise<void> {
    const socket = this.#socket;
    if (waitMs > 0) {
      socket.end();
      await waitUntil(() => socket.writableFinished || socket.destroyed, waitMs);
    }
    clearTimeout(this.#timer);
    // A reset discards what the kernel holds, which would otherwise reach the board long after it was current.
    if (socket.writableEnded || socket.connecting || socket.destroyed) socket.destroy();
    else socket.resetAndDestroy();
  }

  #lookLater(): void {
    if (!this.#readQueue) return;
    this.#isLooking = true;
    const waitedMs = performance.now() - this.#sentMs;
    const delayMs = this.#probation === 0 ? LOOK_MS : Math.min(LOOK_MS, Math.max(CLOSE_LOOK_MS, waitedMs / 8));
    this.#timer = setTimeout(() => void this.#look(), delayMs);
  }

  async #look(): Promise<void> {
    const [written, unsent] = [this.#written, this.#socket.writableLength];
    const queue = await this.#readQueue?.();
    if (this.#socket.destroyed) return;
    this.#isLooking = false;
    if (!queue) {
      this.#probation = 0;
      return;
    }
    if (queue.unanswered >= MAX_UNANSWERED) {
      this.#events.down('the board has stopped answering. Check its power and its cable');
      return;
    }
    // What was written during the look may be in the queue too, so it is given the benefit of the doubt.
    this.#acknowledged = Math.min(written, this.#written - unsent - queue.bytes);
    if (this.#probation === 0) {
      if (this.#acknowledged < this.#due) this.#probation = PROMPT_BATCHES;
    } else if (this.#acknowledged === this.#written) {
      this.#probation--;
    } else if (performance.now() - this.#sentMs > BACKLOG_MS) {
      this.#probation = PROMPT_BATCHES;
    }
    this.#due = written;
    if (this.#acknowledged < this.#written) this.#lookLater();
  }
}
