import type { DatagramHandler, Reader, ReaderEvents, UdpSocket } from '../reader.js';
import { ArrivalClock } from './arrival-clock.js';
import { DatagramBatch } from './batch.js';
import { checked, CLOSE_ON_EXEC, libc, wallClockMs, watch } from './libc.js';
import { ReadCoalescer } from './read-coalescer.js';
import { SystemSocket } from './socket.js';

const BATCH_DEPTH = 32;
/** A socket that is bound to one multicast group gets one packet in a frame, and there may be thousands of them. */
const GROUP_BATCH_DEPTH = 2;
const TRIAL_LIMIT_MS = 2000;

const EPOLL_ADD = 1;
const EPOLL_DELETE = 2;
const EPOLL_READABLE = 1;
/** An epoll_event in 32-bit words. Only x86-64 packs it. */
const [EVENT_WORDS, EVENT_DATA] = process.arch === 'x64' ? [3, 1] : [4, 2];

const neverChanged = new Int32Array(new SharedArrayBuffer(4));

interface WatchedSocket {
  readonly socket: SystemSocket;
  readonly batch: DatagramBatch;
  readonly handler: DatagramHandler;
}

const latestFirst = (a: WatchedSocket, b: WatchedSocket): number => b.batch.stampMs - a.batch.stampMs;

/** Reads with Linux's `recvmmsg`, and hands over the datagrams of all its sockets in the order in which they came. */
class BatchedReader implements Reader {
  readonly name = 'batched';

  readonly #tell: ReaderEvents;
  readonly #epoll = checked(libc.epollCreate(CLOSE_ON_EXEC), 'epoll_create');
  readonly #unwatch: () => void;
  readonly #clock = new ArrivalClock(wallClockMs);
  readonly #coalescer = new ReadCoalescer();
  /** By descriptor. */
  readonly #sockets = new Map<number, WatchedSocket>();
  #events = new Int32Array(16 * EVENT_WORDS);
  #isReading = false;
  #isClosed = false;

  constructor(events: ReaderEvents) {
    this.#tell = events;
    try {
      this.#unwatch = watch(this.#epoll, this.#wake);
    } catch (error) {
      libc.close(this.#epoll);
      throw error;
    }
  }

  open(address: string, port: number, handler: DatagramHandler): Promise<UdpSocket> {
    return new Promise((resolve) => resolve(this.#open(address, port, handler)));
  }

  drain(): number {
    this.#read();
    return this.#clock.readUntilMs;
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#unwatch();
    libc.close(this.#epoll);
  }

  #open(address: string, port: number, handler: DatagramHandler): UdpSocket {
    const socket = new SystemSocket(address, port, () => {
      libc.epollControl(this.#epoll, EPOLL_DELETE, socket.descriptor, null);
      this.#sockets.delete(socket.descriptor);
    });
    const { descriptor } = socket;
    const event = new Int32Array(EVENT_WORDS);
    [event[0], event[EVENT_DATA]] = [EPOLL_READABLE, descriptor];
    try {
      checked(libc.epollControl(this.#epoll, EPOLL_ADD, descriptor, event), 'epoll_ctl');
    } catch (error) {
      socket.close();
      throw error;
    }
    const batch = new DatagramBatch(descriptor, address.startsWith('239.') ? GROUP_BATCH_DEPTH : BATCH_DEPTH);
    this.#sockets.set(descriptor, { socket, batch, handler });
    if (this.#events.length < this.#sockets.size * EVENT_WORDS) this.#events = new Int32Array(2 * this.#events.length);
    return socket;
  }

  readonly #wake = (): void => {
    if (!this.#read()) return;
    const delayMs = this.#coalescer.delayMs(performance.now());
    if (delayMs > 0) {
      // Node's timers count whole milliseconds, and cost more than the delay would save.
      Atomics.wait(neverChanged, 0, 0, delayMs);
      this.#read();
    }
    this.#tell.afterBatch();
  };

  /** False if nothing was waiting. */
  #read(): boolean {
    if (this.#isReading || this.#isClosed) return false;
    this.#clock.startReading();
    const waiting = this.#readySockets();
    if (waiting.length === 0) return false;
    this.#isReading = true;
    try {
      for (let watched; (watched = waiting.pop());) {
        if (!this.#deliver(watched, waiting.at(-1)?.batch.stampMs ?? Infinity)) continue;
        const { stampMs } = watched.batch;
        const place = waiting.findIndex(({ batch }) => batch.stampMs <= stampMs);
        waiting.splice(place, 0, watched);
      }
    } finally {
      this.#isReading = false;
    }
    return true;
  }

  /** The sockets that had datagrams, now in their batches. The one with the oldest datagram is last. */
  #readySockets(): WatchedSocket[] {
    const events = this.#events;
    const count = libc.epollWait(this.#epoll, events, events.length / EVENT_WORDS, 0);
    const waiting: WatchedSocket[] = [];
    for (let index = 0; index < count; index++) {
      const watched = this.#sockets.get(events[index * EVENT_WORDS + EVENT_DATA]!);
      if (watched && this.#fill(watched)) waiting.push(watched);
    }
    return waiting.length > 1 ? waiting.sort(latestFirst) : waiting;
  }

  /** False if nothing was waiting. A full buffer makes a full batch, so only then is the system asked about losses. */
  #fill({ socket, batch }: WatchedSocket): boolean {
    const hasAny = batch.fill();
    if (batch.isFull && socket.hasOverflowed()) this.#tell.overflow(performance.now());
    return hasAny;
  }

  /** Delivers a socket's datagrams up to a stamp. True if it has later ones. */
  #deliver(watched: WatchedSocket, untilStampMs: number): boolean {
    const { batch, handler } = watched;
    const clock = this.#clock;
    for (let stampMs; (stampMs = batch.stampMs) <= untilStampMs;) {
      batch.atMs = clock.timeOf(stampMs);
      this.#coalescer.notePacket(batch.atMs);
      handler(batch.packet, batch);
      if (batch.next()) continue;
      // What came after this reading began is left to the next, so that a flood cannot starve the ticks.
      if (!batch.isFull || batch.atMs > clock.startMs || !this.#fill(watched)) return false;
    }
    return true;
  }
}

/** Rejects unless a datagram that the reader sends to itself wakes it, and is described rightly. */
async function selfTest(): Promise<void> {
  const reader = new BatchedReader({ afterBatch: () => undefined, overflow: () => undefined });
  let socket: UdpSocket | undefined;
  let limit: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      const check: DatagramHandler = (packet, arrival) => {
        const isRight = packet.join() === '1,2,3' && arrival.port === socket?.port;
        if (isRight && arrival instanceof DatagramBatch && arrival.isLaidOutAsExpected) resolve();
        else reject(new Error('a trial packet was read wrongly'));
      };
      // After a stall timers run before sockets are read, so those get two more turns.
      const giveUp = (): void => reject(new Error('a trial packet did not arrive'));
      limit = setTimeout(() => setImmediate(() => setImmediate(giveUp)), TRIAL_LIMIT_MS);
      reader.open('127.0.0.1', 0, check).then((opened) => {
        socket = opened;
        socket.send(Uint8Array.of(1, 2, 3), socket.port, '127.0.0.1', (error) => error && reject(error));
      }, reject);
    });
  } finally {
    clearTimeout(limit);
    socket?.close();
    reader.close();
  }
}

/** koffi does not document the way that it wakes the event loop, so the reader is used only once it has been seen to work. */
export async function openBatchedReader(events: ReaderEvents): Promise<Reader> {
  await selfTest();
  return new BatchedReader(events);
}
