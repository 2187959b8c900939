import { connect, type LookupFunction, type Socket } from 'node:net';
import { causeOf } from '../../common/errors.js';
import type { Batch } from '../../stream/writer.js';
import type { TargetOf } from '../targets/kinds.js';
import { HostNameError } from './host-names.js';
import { waitUntil, type Link, type LinkContext, type LinkEvents } from './link.js';
import type { SendQueue } from './send-queue.js';
import { SendWindow } from './send-window.js';

const CONNECT_MS = 3000;
const HANG_UP_MS = 500;
const KEEP_ALIVE_MS = 2000;
/** About three seconds of silence on a LAN. The kernel alone would take a quarter of an hour to give up. */
const MAX_UNANSWERED = 4;
/** No board's answers come to more than this at once. Beyond it, a flood is left in the kernel for a while. */
const FLOOD_BYTES = 4096;
const FLOOD_BYTES_PER_MS = 256;
const CURE = 'Check that the board is on and listens on that port';

/** A TCP connection. The kernel would hold megabytes of old pictures for a slow board, so its queue is watched. */
export class TcpLink implements Link {
  readonly #socket: Socket;
  readonly #events: LinkEvents;
  #timer: NodeJS.Timeout | undefined;
  #readQueue: (() => Promise<SendQueue | undefined>) | undefined;
  readonly #window = new SendWindow();
  #isPolling = false;

  constructor({ host, port }: TargetOf<'tcp'>, events: LinkEvents, { sendQueues, hostNames }: LinkContext) {
    this.#events = events;
    const lookup: LookupFunction = (name, { all }, done) => {
      hostNames.find(name).then(
        (found) => (all ? done(null, found) : done(null, found[0]!.address, found[0]!.family)),
        (error: unknown) => done(error as Error, []),
      );
    };
    const socket = (this.#socket = connect({ host, port, noDelay: true, lookup }));
    this.#timer = setTimeout(() => events.down(`it did not answer in time. ${CURE}`), CONNECT_MS);
    socket.on('error', (error) => {
      const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
      events.down(first instanceof HostNameError ? first.message : `${causeOf(first)}. ${CURE}`);
    });
    socket.on('drain', () => events.drained());
    socket.on('end', () => events.down('the board closed the connection'));
    socket.on('connect', () => {
      clearTimeout(this.#timer);
      // With nothing listening, a port on this computer can be given to both ends of one connection.
      if (socket.localPort === port && socket.localAddress === socket.remoteAddress) {
        events.down(`nothing listens there. ${CURE}`);
        return;
      }
      socket.setKeepAlive(true, KEEP_ALIVE_MS).on('data', (bytes) => this.#hear(bytes));
      this.#readQueue = sendQueues.readerFor(socket);
      events.up();
    });
  }

  get isReady(): boolean {
    return this.#socket.writableLength === 0 && (!this.#readQueue || this.#window.hasRoom);
  }

  send({ bytes }: Batch): void {
    this.#socket.write(bytes);
    if (!this.#readQueue) return;
    this.#window.sent(bytes.length, performance.now());
    if (!this.#isPolling) this.#pollLater();
  }

  /** On Linux this means that the board has acknowledged it. */
  async hasDelivered(): Promise<boolean> {
    if (this.#socket.writableLength > 0) return false;
    return ((await this.#readQueue?.())?.bytes ?? 0) === 0;
  }

  async close(waitMs: number): Promise<void> {
    const socket = this.#socket;
    if (waitMs > 0) {
      socket.end();
      await waitUntil(() => socket.writableFinished || socket.destroyed, waitMs);
      // An answer that meets a closed socket draws a reset, which would discard what the board has not yet read.
      if (socket.bytesRead > 0) await waitUntil(() => socket.destroyed, Math.min(waitMs, HANG_UP_MS));
    }
    clearTimeout(this.#timer);
    // A reset discards what the kernel holds, which would otherwise reach the board long after it was current.
    if (socket.writableEnded || socket.connecting || socket.destroyed) socket.destroy();
    else socket.resetAndDestroy();
  }

  #hear(bytes: Buffer): void {
    this.#events.heard(bytes);
    if (bytes.length <= FLOOD_BYTES) return;
    this.#socket.pause();
    setTimeout(() => this.#socket.resume(), bytes.length / FLOOD_BYTES_PER_MS).unref();
  }

  #pollLater(): void {
    const delayMs = this.#window.pollAfterMs(performance.now());
    this.#isPolling = delayMs !== undefined;
    if (delayMs !== undefined) this.#timer = setTimeout(() => void this.#poll(), delayMs);
  }

  async #poll(): Promise<void> {
    const socket = this.#socket;
    const [atMs, written, unsent] = [performance.now(), socket.bytesWritten, socket.writableLength];
    const queue = await this.#readQueue?.();
    if (socket.destroyed) return;
    if (queue && queue.unanswered >= MAX_UNANSWERED) {
      this.#events.down('the board has stopped answering. Check its power and its cable');
      return;
    }
    // The table can miss a row while sockets come and go. What was written during the poll may not be in it yet.
    this.#window.saw(Math.max(unsent + (queue?.bytes ?? 0), socket.bytesWritten - written), atMs);
    this.#pollLater();
    if (this.isReady) this.#events.drained();
  }
}
